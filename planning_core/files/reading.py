"""Finds a plant's tables in a folder, a workbook, a zip file or a set of uploads."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path, PurePosixPath

from planning_core.files.csv_text import read_csv
from planning_core.files.workbook import read_workbook
from planning_core.plant import TABLES, Findings, InputError, Plant, Sheet, build_plant
from planning_core.plant.parse import plain_name
from planning_core.plant.schema import UNUSED_TABLES

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
MAX_UNPACKED_BYTES = 100_000_000

File = tuple[str, bytes]  # name and content
_KNOWN = (*TABLES, *UNUSED_TABLES)


def read_plant(path: str | PathLike[str]) -> Plant:
    """Reads a folder of <table>.csv files, a workbook with a sheet per table, or a lone demand file."""
    path = Path(path)
    try:
        if path.is_dir():
            paths = [p for p in sorted(path.iterdir()) if p.suffix.lower() == ".csv" and _stem(p.name) in _KNOWN]
            if not any(_stem(p.name) == "demand" for p in paths):
                raise InputError.at(str(path), "this folder has no demand.csv")
        else:
            paths = [path]
        files = [(p.name, p.read_bytes()) for p in paths]
    except OSError as error:
        raise InputError.at(str(error.filename or path), f"cannot be read: {error.strerror}") from None
    findings = Findings()
    sheets, _ = read_sheets(files, findings)
    return build_plant(sheets, findings)


def read_sheets(files: Sequence[File], findings: Findings, lone: str = "demand") -> tuple[dict[str, Sheet], list[str]]:
    """The sheets by table, and the names of those passed over. A lone sheet with no table's name is `lone`."""
    found: list[tuple[str, Sheet]] = []
    for name, data in files:
        try:
            found.extend(_sheets_in(name, data))
        except InputError as error:
            findings.errors.extend(error.problems)
    if len(found) == 1 and found[0][0] not in _KNOWN:
        found = [(lone, found[0][1])]
    sheets: dict[str, Sheet] = {}
    ignored = []
    for table, sheet in found:
        if table in sheets:
            findings.error(sheet.source, f"the {table} table is also in {sheets[table].source}; give only one")
        elif table in TABLES:
            sheets[table] = sheet
        elif table in UNUSED_TABLES:
            findings.warn(sheet.source, f"{table} are not used in planning, so the schedule does not allow for them")
        else:
            ignored.append(sheet.source)
    if not sheets and not findings.errors:
        source = ", ".join(sheet.source for _, sheet in found) or ", ".join(name for name, _ in files)
        findings.error(source, f"no table was found; name each file or sheet after one of {', '.join(TABLES)}")
    # An unreadable file would make every reference to its table look wrong, so stop here.
    findings.raise_errors()
    return sheets, ignored


def _stem(name: str) -> str:
    return plain_name(PurePosixPath(name).stem)


def _sheets_in(name: str, data: bytes) -> Iterator[tuple[str, Sheet]]:
    suffix = PurePosixPath(name).suffix.lower()
    if suffix == ".zip":
        for member in _unzipped(name, data):
            yield from _sheets_in(*member)
    elif suffix in WORKBOOK_SUFFIXES:
        book = {title: rows for title, rows in read_workbook(name, data).items() if any(map(any, rows))}
        for title, rows in book.items():
            table = _stem(name) if len(book) == 1 and plain_name(title) not in _KNOWN else plain_name(title)
            yield table, _sheet(f"{name}, sheet {title}", rows, [])
    else:
        rows, notes = read_csv(name, data)
        if any(map(any, rows)):
            yield _stem(name), _sheet(name, rows, notes)
        elif _stem(name) not in TABLES or _stem(name) == "demand":
            raise InputError.at(name, "this file is empty")


def _unzipped(name: str, data: bytes) -> list[File]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if m.filename.lower().endswith(".csv")]
            if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
                raise InputError.at(name, f"this unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB")
            return [(m.filename, archive.read(m)) for m in members if _stem(m.filename) in _KNOWN]
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError.at(name, f"this zip file cannot be opened ({error})") from None


def _sheet(source: str, rows: list[list[str]], notes: list[str]) -> Sheet:
    top = next((number for number, cells in enumerate(rows) if any(cell.strip() for cell in cells)), 0)
    return Sheet(source, tuple(rows[top]), tuple(map(tuple, rows[top + 1 :])), top + 1, tuple(notes))
