"""Headings and names as lists of plain words, whatever their style: ITEM_CD, itemCode and "Item code" are alike."""

import re
import unicodedata
from functools import lru_cache

_ABBREVIATIONS = {
    short: word
    for word, shorts in {
        "quantity": "qty qtys quant quantities qte qnty",
        "number": "no nr num nbr nummer numero",
        "code": "cd",
        "date": "dt",
        "description": "desc descr",
        "center": "centre ctr cntr",
        "centers": "centres",
        "hours": "hrs hr hour h std stunden heures horas",
        "order": "ord",
        "forecast": "fcst fcast fc",
        "material": "matl mat mtl",
        "product": "prod",
        "component": "comp",
        "delivery": "deliv dlv del",
        "available": "avail",
        "minimum": "min",
        "maximum": "max",
        "required": "req reqd",
        "stock": "stk",
        "inventory": "inv",
        "location": "loc",
        "warehouse": "whse wh",
        "week": "wk",
        "year": "yr",
        "percent": "pct percentage",
    }.items()
    for short in shorts.split()
}


@lru_cache(maxsize=8192)
def folded(text: str) -> str:
    """Returns only the letters and digits, in lower case and without accents."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text.casefold()))


@lru_cache(maxsize=8192)
def words_of(text: str) -> tuple[str, ...]:
    """Returns the words with their abbreviations spelt out. / is the word "per", and % is "percent"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-zA-Z])|(?<=\d)(?=[A-Za-z])", " ", text)
    spaced = re.sub(r"(?<=\d)[.,'](?=000)", "", spaced).replace("%", " percent ").replace("/", " per ")
    plain = "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))
    plain = re.sub(r"(?<![a-z])std(?=[\W_]+(?:unit[\W_]+)?(?:cost|price))", "standard", plain)  # else it is Stunden
    return tuple(_ABBREVIATIONS.get(word, word) for word in re.findall(r"[^\W_]+", plain.replace("#", " number ")))


def pattern_of_code(code: str) -> str:
    """Returns a code's kinds of characters, so that PS-110 and PS-120 are alike."""
    return re.sub(r"\d+", "0", re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", code)))
