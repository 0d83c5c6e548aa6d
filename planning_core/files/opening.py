"""Files into grids. A file's first bytes say what it is, since exports often carry the wrong ending."""

import io
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from planning_core.files.csv_text import read_csv
from planning_core.files.grid import Grid, check_size
from planning_core.files.workbook_reading import read_workbook
from planning_core.plant import InputError, ProblemLog
from planning_core.tables import TABLES
from planning_core.tables.parse import plain_name

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")  # in order of preference
File = tuple[str, bytes]  # name and content


def stem(name: str) -> str:
    return plain_name(PurePosixPath(name).stem)


def files_at(path: Path, log: ProblemLog) -> list[File]:
    try:
        paths = (
            [path / name for name in _table_files([p.name for p in path.iterdir()], log)] if path.is_dir() else [path]
        )
        if path.is_dir() and not any(stem(p.name) == "demand" for p in paths):
            raise InputError.at(str(path), "this folder has no demand.csv")
        for each in paths:
            check_size(each.name, size=each.stat().st_size)
        return [(each.name, each.read_bytes()) for each in paths]
    except OSError as error:
        raise InputError.at(str(error.filename or path), f"cannot be read: {error.strerror}") from None


def open_files(files: Sequence[File], log: ProblemLog) -> list[Grid]:
    grids = []
    for name, data in files:
        try:
            found = [grid for grid in _grids_in(name, data, log) if any(map(any, grid.rows))]
            if not found and (stem(name) not in TABLES or stem(name) == "demand" or len(files) == 1):
                log.error(name, "this file is empty, or holds no table")
            grids += found
        except InputError as error:
            log.errors.extend(error.problems)
    return grids


def _table_files(names: Sequence[str], log: ProblemLog) -> list[str]:
    """Those named after a table. Of one table in two formats, the plainer is taken."""
    chosen: dict[str, str] = {}
    for suffix in SUFFIXES:
        for name in sorted(name for name in names if name.lower().endswith(suffix) and stem(name) in TABLES):
            other = chosen.setdefault(str(PurePosixPath(name).with_name(stem(name))), name)
            if other != name:
                log.warn(name, f"ignored, since {other} is there too")
    return sorted(chosen.values())


def _grids_in(name: str, data: bytes, log: ProblemLog) -> list[Grid]:
    check_size(name, size=len(data))
    suffix = PurePosixPath(name).suffix.lower()
    if suffix == ".zip":
        return open_files(_unzipped(name, data, log), log)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) or (data and suffix in (".xlsx", ".xlsm", ".ods")):
        return read_workbook(name, data)
    return [read_csv(name, data)]


def _unzipped(name: str, data: bytes, log: ProblemLog) -> list[File]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.namelist() if m.lower().endswith(SUFFIXES) and not m.startswith("__MACOSX")]
            members = members if len(members) == 1 else _table_files(members, log)
            check_size(name, size=sum(archive.getinfo(member).file_size for member in members))
            return [(member, archive.read(member)) for member in members]
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError.at(name, f"this zip file cannot be opened ({error})") from None
