"""Files into grids. A file's first bytes say what it is, since exports often carry the wrong ending."""

import io
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from planning_core.files.formats.csv_text import read_csv
from planning_core.files.formats.web_page import is_web_page, read_web_page
from planning_core.files.formats.workbook_reading import read_workbook
from planning_core.files.grid import Grid, check_size
from planning_core.files.recognition.names import stem, table_named
from planning_core.plant import InputError, ProblemLog

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".mhtml")  # in order of preference
File = tuple[str, bytes]  # name and content
_NO_EXPORTS = (".md", ".json", ".py", ".sh", ".bat", ".toml", ".log", ".sqlite")


def files_at(path: Path, log: ProblemLog) -> list[File]:
    """Returns the file, or those of a folder that may hold tables."""
    try:
        if not path.is_dir():
            check_size(path.name, size=path.stat().st_size)
            return [(path.name, path.read_bytes())]
        entries = sorted(path.iterdir())
        for folder in filter(Path.is_dir, entries):
            if not folder.name.startswith(".") and any(p.suffix.lower() in SUFFIXES for p in folder.glob("*")):
                log.note(folder.name, "this subfolder was left out")
        names = _table_files([entry.name for entry in entries if not entry.is_dir()], log)
        if not names:
            raise InputError.at(str(path), "this folder has no demand.csv, and no other CSV file or workbook")
        for name in names:
            check_size(name, size=(path / name).stat().st_size)
        return [(name, (path / name).read_bytes()) for name in names]
    except OSError as error:
        raise InputError.at(str(error.filename or path), f"cannot be read: {error.strerror}") from None


def open_files(files: Sequence[File], log: ProblemLog, encoding: str | None = None) -> list[Grid]:
    """Returns a grid for each text file and each sheet that is not empty.

    Among several files, one that cannot be read is a fault only if its name says that it holds a table.
    """
    grids = []
    for name, data in files:
        try:
            found = [grid for grid in _grids_in(name, data, log, encoding) if any(map(any, grid.rows))]
        except InputError as error:
            if len(files) == 1 or table_named(stem(name)) or not name.lower().endswith(".txt"):
                log.errors.extend(error.problems)
            else:
                log.warn(name, f"left out, since {error.problems[0].cause}")
            continue
        if not found and (stem(name) == "demand" or len(files) == 1):
            log.error(name, "this file is empty, or holds no table")
        elif not found:
            log.note(name, "this file is empty")
        grids += found
    return grids


def _table_files(names: Sequence[str], log: ProblemLog) -> list[str]:
    """Returns the names in a format that can be read. Of one file in two formats, the plainer is taken."""
    names = [name for name in names if not PurePosixPath(name).name.startswith((".", "~$"))]
    chosen: dict[str, str] = {}
    for suffix in SUFFIXES:
        for name in sorted(name for name in names if name.lower().endswith(suffix)):
            other = chosen.setdefault(name.lower().removesuffix(suffix), name)
            if other != name:
                log.warn(name, f"left out, since {other} is there too")
    for name in names:
        if not name.lower().endswith(SUFFIXES) and (table_named(stem(name)) or not name.lower().endswith(_NO_EXPORTS)):
            log.warn(name, "left out; only CSV files and workbooks are read")
    return sorted(chosen.values())


def _grids_in(name: str, data: bytes, log: ProblemLog, encoding: str | None) -> list[Grid]:
    check_size(name, size=len(data))
    suffix = PurePosixPath(name).suffix.lower()
    if suffix == ".toml":
        raise InputError.at(name, "a database source is read only by the import command, or set up with --source")
    if suffix == ".zip":
        return open_files(_unzipped(name, data, log), log, encoding)
    if is_web_page(data):
        return [read_web_page(name, data, encoding)]
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) or (data and suffix in (".xlsx", ".xlsm", ".ods")):
        return read_workbook(name, data)
    return [read_csv(name, data, encoding)]


def _unzipped(name: str, data: bytes, log: ProblemLog) -> list[File]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = _table_files([m for m in archive.namelist() if not m.endswith("/") and "__MACOSX" not in m], log)
            check_size(name, size=sum(archive.getinfo(member).file_size for member in members))
            return [(member, archive.read(member)) for member in members]
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError.at(name, f"this zip file cannot be opened ({error})") from None
