"""Tables in a web page or a web archive, which ERPs hand out as spreadsheets."""

import email
import email.policy
import re
from html.parser import HTMLParser

from planning_core.files.formats.decoding import decode
from planning_core.files.grid import Grid, Merged, check_size
from planning_core.plant import InputError

_ARCHIVE = re.compile(r"(?im)^mime-version:")
_MARKUP = re.compile(r"(?i)\s*<(\?xml|!doctype|!--|html|head|meta|body|style|div|table)")
_CHARSET = re.compile(rb"(?i)charset=[\"']?([\w-]+)")
_START = 2000  # bytes, within which a file shows what it is
_WIDEST_SPAN = 1000  # as browsers have it


def is_web_page(data: bytes) -> bool:
    start = data[:_START].decode("ascii", errors="ignore").replace("\0", "")
    return bool(_MARKUP.match(start) or _ARCHIVE.search(start)) and not data.startswith(b"PK\x03\x04")


def read_web_page(file: str, data: bytes, code_page: str | None = None) -> Grid:
    """Returns the page's tables below each other, with an empty row between them."""
    pages: list[tuple[bytes, str | None]] = [(data, None)]
    if _ARCHIVE.search(data[:_START].decode("ascii", errors="ignore")):
        parts = email.message_from_bytes(data.lstrip(b"\xef\xbb\xbf\r\n "), policy=email.policy.default).walk()
        pages = [
            (payload, part.get_content_charset())
            for part in parts
            if part.get_content_type() == "text/html" and isinstance(payload := part.get_payload(decode=True), bytes)
        ]
    parser = _Tables(file)
    for page, charset in pages:
        stated = charset or (match[1].decode() if (match := _CHARSET.search(page[:_START])) else None)
        parser.feed(decode(file, page, code_page or stated)[0])
    if not any(map(any, parser.rows)) or b"<ss:Workbook" in data[:_START] or b"<Workbook" in data[:_START]:
        cause = "this is XML, or a web page with no table; open it in a spreadsheet and save it as .xlsx or CSV"
        raise InputError.at(file, cause)
    rows = [[" ".join(cell.split()) for cell in cells] for cells in parser.rows]
    return Grid(file, "", rows, merged=tuple(parser.merged))


class _Tables(HTMLParser):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.merged: list[Merged] = []
        self._file, self._cells = file, 0
        self._open: int | None = None  # the column of the cell that is being read
        self._covered: dict[int, int] = {}  # by column: the last row that a cell from above reaches

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr" or (tag == "table" and self.rows):
            self.rows.append([])
            self._open = None
        elif tag in ("td", "th") and self.rows:
            spans = {name: min(int(value), _WIDEST_SPAN) for name, value in attrs if value and value.isdecimal()}
            self._start_cell(spans.get("colspan") or 1, spans.get("rowspan") or 1)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._open = None

    def handle_data(self, data: str) -> None:
        if self._open is not None:
            self.rows[-1][self._open] += data

    def _start_cell(self, width: int, height: int) -> None:
        row, cells = len(self.rows) - 1, self.rows[-1]
        before = len(cells)
        while self._covered.get(len(cells), -1) >= row:
            cells.append("")
        self._open = len(cells)
        cells += [""] * width
        self._cells += len(cells) - before
        check_size(self._file, cells=self._cells)
        if height > 1:
            self.merged.append(Merged(row, row + height - 1, self._open))
            self._covered |= dict.fromkeys(range(self._open, len(cells)), row + height - 1)
