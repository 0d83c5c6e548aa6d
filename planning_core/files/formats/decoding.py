"""Bytes into text."""

import codecs
import re
import unicodedata

from planning_core.plant import InputError, Problem

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
    "cp850": "DOS",
    "mac_roman": "Old Macintosh",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Western text lacks: runs of accents, and symbols within words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[^\W\d][¡-³µ-¿][^\W\d]|\ufffd")
_CONTROL = re.compile(r"[\x00-\x08]")


def decode(source: str, data: bytes, code_page: str | None = None) -> tuple[str, str]:
    """Returns the text, and the code page if the file is in one. Unicode is always taken for what it is."""
    try:
        text, code_page = data.decode(_unicode_form(data)), ""
    except UnicodeDecodeError as error:
        mended = data[:1_000_000].decode("utf-8", errors="ignore")
        if not code_page and len(re.findall(r"[^\x00-\x7f]", mended)) > len(data[:1_000_000]) - len(mended.encode()):
            cause = (
                "this is UTF-8 but for a stray byte here; retype that character, or choose the encoding (--encoding)"
            )
            raise InputError([Problem(source, cause, data.count(b"\n", 0, error.start) + 1)]) from None
        code_page = code_page or _likely_code_page(data)
        try:
            text = data.decode(code_page)
        except LookupError:
            raise InputError.at("--encoding", f"'{code_page}' is unknown; try {', '.join(CODE_PAGES)}") from None
        except UnicodeError:
            text = "\0"
    if _CONTROL.search(text):
        raise InputError.at(source, "this is not readable text; save it as CSV UTF-8, or as an .xlsx workbook")
    for invisible in "\ufeff\u200b\x1a":
        text = text.replace(invisible, "")
    return unicodedata.normalize("NFC", text), code_page


def _unicode_form(data: bytes) -> str:
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return marked
    even, odd = (data[first:2000:2].count(0) for first in (0, 1))
    return "utf-8" if max(even, odd) <= len(data[:2000]) / 8 else "utf-16-be" if even > odd else "utf-16-le"


def _likely_code_page(data: bytes) -> str:
    """Returns the usual code page unless it looks wrong, since statistics mislead on a table's few words."""
    sample = b"\n".join(line for line in data[:1_000_000].splitlines() if not line.isascii()) or data[-100_000:]
    if not _NOT_WESTERN.search(sample.decode("cp1252", errors="replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(re.sub(rb"[\d,;\t\"]{2,}", b" ", sample), cp_isolation=list(CODE_PAGES)).best()
    return best.encoding if best else "latin_1"
