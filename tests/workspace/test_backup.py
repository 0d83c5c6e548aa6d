import os
import sqlite3
from contextlib import closing
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

from benchmarks.generate import generate
from data.generate import build
from planning_core import InputError
from planning_core.workspace import Workspace, copies, drives
from planning_core.workspace.backup import back_up_daily
from tests.test_cli import steadyplan

PAGE = 4096
HARMS = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "no header": lambda data: bytes(100) + data[100:],
    "a table's page": lambda data: data[:PAGE] + b"\xff" * PAGE + data[2 * PAGE :],
    "inside a stored plant": lambda data: data[: -PAGE // 2 - PAGE] + bytes(64) + data[-PAGE // 2 - PAGE + 64 :],
}


@pytest.fixture
def run(workspace):
    return lambda *arguments: steadyplan(*arguments, "--workspace", workspace.folder)


def test_backup_and_restore(workspace, tiny, tmp_path, run):
    first = workspace.plants.create("First", tiny, "")
    assert run("backup", tmp_path / "copy").returncode == 0
    workspace.plants.create("Second", tiny, "")
    (tmp_path / "broken").write_bytes((tmp_path / "copy").read_bytes()[:5000])
    assert (run("restore", tmp_path / "broken").returncode, len(workspace.plants.names())) == (2, 2)
    assert (run("restore", tmp_path / "copy").returncode, workspace.plants.names()) == (0, {first: "First"})
    (earlier,) = workspace.folder.glob("before-restore-*")
    assert (run("restore", earlier).returncode, len(workspace.plants.names())) == (0, 2)


@pytest.mark.parametrize("harm", HARMS)
def test_a_damaged_workspace_is_not_backed_up_but_is_restored_and_kept(workspace, tmp_path, run, harm):
    workspace.plants.create("Works", build(generate(300, 13)), "")
    back_up_daily(workspace.folder)
    (daily,), path = copies.automatic_backups(workspace.folder), workspace.database.path
    path.write_bytes(damaged := HARMS[harm](path.read_bytes()))
    for refused in (run("backup", tmp_path / "copy"), run("--no-browser")):
        assert refused.returncode == 2 and f'steadyplan restore "{daily}"' in refused.stderr
    assert not (tmp_path / "copy").exists()
    assert run("restore", daily).returncode == 0
    assert [kept.read_bytes() for kept in workspace.folder.glob("before-restore-*.sqlite")] == [damaged]
    plants = Workspace(workspace.folder).plants
    assert len(plants.load(plants.head(plants.id_of("Works")).inputs).items) == 300


def test_a_workspace_without_plants_is_not_backed_up(workspace, tmp_path, run):
    assert "holds no plant" in run("backup", tmp_path / "copy").stderr
    assert (back_up_daily(workspace.folder), copies.automatic_backups(workspace.folder)) == ("", [])


def test_a_full_disk_gets_a_message_and_leaves_no_half_backup(workspace, tiny, tmp_path, run, monkeypatch):
    def on_a_full_disk(path, **options):
        connection = connect(path, **options)
        connection.execute("PRAGMA max_page_count = 1")  # SQLite takes that as the size that the file has
        return connection

    workspace.plants.create("Works", tiny, "")
    connect, folder = sqlite3.connect, tmp_path / "out"
    folder.mkdir()
    monkeypatch.setattr(sqlite3, "connect", on_a_full_disk)
    assert f"{folder / 'copy'}: the disk is full" in run("backup", folder / "copy").stderr
    assert not list(folder.iterdir()) and "disk is full" in back_up_daily(workspace.folder)
    with pytest.raises(InputError, match="disk is full"):
        workspace.plants.create("Large", build(generate(300, 13)), "")
    assert list(workspace.plants.names().values()) == ["Works"]


def test_there_is_one_backup_a_day_and_a_week_is_kept(workspace, tiny, tmp_path, run):
    workspace.plants.create("Works", tiny, "")
    (folder := workspace.folder / "backups").mkdir()
    for day in range(1, 10):
        (old := folder / f"2020-01-0{day}-daily.sqlite").touch()
        os.utime(old, (day, day))
    run("export", tmp_path / "out", "--plant", "Works")
    workspace.plants.create("Later", tiny, "")
    run("export", tmp_path / "out", "--plant", "Works")
    *old, today = copies.automatic_backups(workspace.folder)
    assert ([path.name[9] for path in old], copies.check(today)) == (list("456789"), 1)
    back_up_daily(workspace.folder, hourly_too=True)
    assert (copies.check(copies.automatic_backups(workspace.folder)[-1]), copies.check(today)) == (2, 1)


def test_a_migration_is_preceded_by_a_backup_in_the_old_format(tmp_path):
    with closing(sqlite3.connect(tmp_path / copies.FILE_NAME)) as file:
        file.executescript(Path(__file__).with_name("format-1.sql").read_text(encoding="utf-8"))
    plants = Workspace(tmp_path).plants.names()
    (kept,) = copies.automatic_backups(tmp_path, "before-migration")
    with closing(sqlite3.connect(kept)) as file:
        assert (file.execute("PRAGMA user_version").fetchone(), copies.check(kept)) == ((1,), len(plants))


def test_on_a_network_drive_there_is_no_write_ahead_log(workspace, tiny, monkeypatch):
    def journal():
        opened = Workspace(workspace.folder)
        return opened.database.rows("PRAGMA journal_mode")[0][0], len(opened.plants.names())

    workspace.plants.create("Works", tiny, "")
    mounts = [SimpleNamespace(mountpoint="/", fstype="ext4")]
    monkeypatch.setattr(drives.psutil, "disk_partitions", lambda all: mounts)
    mounts.append(SimpleNamespace(mountpoint=str(workspace.folder.parent), fstype="cifs"))
    assert journal() == ("delete", 1)
    mounts.pop()
    assert journal() == ("wal", 1)


def test_a_windows_share_is_a_network_drive():
    assert drives.is_on_network(SimpleNamespace(resolve=lambda: PureWindowsPath(r"\\server\plans\Steadyplan")))
