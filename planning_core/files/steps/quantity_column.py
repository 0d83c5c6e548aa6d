"""Whether the column that was taken for the quantity is the right one: by its rivals, and by its own figures."""

import re
from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations, product

import numpy as np

from planning_core.files.conversions.columns import said_unit
from planning_core.files.grid_reading import Reading, figures_of, value_of
from planning_core.files.recognition import vocabulary
from planning_core.files.recognition.headings import DOUBTFUL, MEASURE, candidate_roles, is_one_of, mentions_total
from planning_core.files.recognition.names import STOCK_LIST, stem, table_named
from planning_core.files.recognition.units import MONEY
from planning_core.files.recognition.words import words_of
from planning_core.files.steps.numbers import read_numbers
from planning_core.plant import Floats
from planning_core.plant.numbers import readings
from planning_core.text import listing

ONCE, EACH = "once", "each row"  # how a figure counts that stands on each of an item's rows
_SAMPLE = 500  # rows
_MOST_COLUMNS = 8  # of figures, among which a ledger's sum is looked for
_FORECAST = re.compile(r"forecast|demand|prognos|bedarf|previs|pronost")
_STOCK = re.compile(r"quantity|stock|hand|invent|balance|bestand|saldo|menge")
_OPENING = re.compile(r"open|begin|start|ini[tc]ial|anfang")
_NO_QUANTITY = re.compile(r"price|cost|weight|number|code|\bid\b|percent|year|week|month|days?\b|\bline\b")


def check_quantity_column(reading: Reading) -> None:
    role = {"items": "on_hand", "demand": "quantity"}.get(reading.table.name)
    if role is None or reading.shape != "long" or not reading.rows:
        return
    unread = unread_figures(reading)
    if (position := reading.position(role)) is None:
        is_stock_list = STOCK_LIST in map(table_named, (reading.grid.sheet, stem(reading.grid.file)))
        others = [p for p in reading.positions("") if not reading.is_chosen(p)]
        if is_stock_list and role == "on_hand" and others and not reading.numeric:
            _ask(reading, role, list(unread) or others, "no heading says which column has the stock")
        return
    if not reading.is_chosen(position):
        rivals = (_rivals_of_stock if role == "on_hand" else _rivals_of_demand)(reading, position, unread)
        if rivals:
            _ask(reading, role, sorted([position, *rivals]), "more than one column could be meant")
    _check_repeats(reading, position, unread)


def _figures(reading: Reading, position: int) -> Floats | None:
    """Returns the first numbers of a column, or None if it has other texts or nothing."""
    cells = [cells[position] for cells in reading.rows[:_SAMPLE]]
    if reading.roles[position]:  # its numbers are plain by now
        return figures_of(reading.rows[:_SAMPLE], [position])[:, 0] if any(map(value_of, cells)) else None
    mark = reading.layout.decimal or ("comma" if reading.grid.separator == ";" else "point")
    found = {cell: readings(cell if cell.strip("-–") else "0") for cell in set(cells)}
    if not all(found.values()):
        return None
    figures = np.array([found[cell].get(mark, next(iter(found[cell].values()))) for cell in cells])
    return figures if figures.any() else None


def unread_figures(reading: Reading) -> dict[int, Floats]:
    """Returns the first numbers of each column that is not read and could count units."""
    found = {}
    for position in reading.positions(""):
        title = reading.titles[position]
        if reading.is_chosen(position) or MONEY.search(title) or _NO_QUANTITY.search(" ".join(words_of(title))):
            continue
        if (figures := _figures(reading, position)) is not None:
            found[position] = figures
    return found


def _speaks_of(reading: Reading, position: int, words: re.Pattern[str]) -> bool:
    return bool(words.search(" ".join(words_of(reading.titles[position]))))


def _rank(reading: Reading, position: int) -> float:
    return candidate_roles(reading.table, reading.titles[position]).get(reading.roles[position], 0)


def _rivals_of_demand(reading: Reading, position: int, unread: dict[int, Floats]) -> list[int]:
    """Returns the columns that may hold the forecast, where the one that was taken has orders or sales."""
    own = _figures(reading, position)
    if _rank(reading, position) < MEASURE or is_one_of(reading.titles[position], vocabulary.MEASURES["demand"]):
        return []
    if named := [p for p in unread if _speaks_of(reading, p, _FORECAST)]:
        return named
    if (
        own is None
        or "document" in reading.roles
        or not is_one_of(reading.titles[position], vocabulary.MEASURES["orders"])
    ):
        return []
    # Under any heading, a forecast is of about the orders' size, and varies by itself. Money and weight follow them.
    items = np.array(reading.column("item")[:_SAMPLE])

    def varies_by_itself(figures: Floats) -> bool:
        ratios = np.divide(figures, own, out=np.zeros(len(own)), where=own != 0).round(2)
        return all(len(set(zip(items, series, strict=True))) > 1.5 * len(set(items)) for series in (figures, ratios))

    return [p for p, figures in unread.items() if 0.5 < figures.sum() / own.sum() < 20 and varies_by_itself(figures)]


def _rivals_of_stock(reading: Reading, position: int, unread: dict[int, Floats]) -> list[int]:
    """Returns the columns that may hold today's stock, where the one that was taken is a movement or an old count."""
    own, is_vague = _figures(reading, position), _rank(reading, position) >= DOUBTFUL
    if own is None or not (is_vague or _speaks_of(reading, position, _OPENING)):
        return []
    columns = dict(sorted({**unread, position: own}.items())[-_MOST_COLUMNS:])
    if (closing := _closing_balance(columns)) is not None:
        return [closing] if closing != position else []
    if is_vague and words_of(reading.titles[position]) != ("quantity",):
        return [p for p in unread if _speaks_of(reading, p, _STOCK)]
    return []


def _closing_balance(columns: dict[int, Floats]) -> int | None:
    """Returns the column that is an earlier one, plus or minus each of the two or more between them."""
    positions, figures = list(columns), np.array(list(columns.values()))
    for first, last in combinations(range(len(positions)), 2):
        for signs in product((1, -1), repeat=last - first - 1) if last - first > 2 else ():
            if np.allclose(figures[first] + np.array(signs) @ figures[first + 1 : last], figures[last]):
                return positions[last]
    return None


def _ask(reading: Reading, role: str, positions: list[int], doubt: str) -> None:
    names = [reading.name_of(position) for position in positions]
    wanted = "stock" if role == "on_hand" else "demand"
    cause = f"{doubt}: {listing(names, _MOST_COLUMNS)}; choose the one with the {wanted}"
    reading.ask("column", f'{cause} (--column "{names[-1]}={role}")', reading.header.row, subject=role, options=names)


def _rows_by(keys: Iterable[Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for k, key in enumerate(keys):
        groups.setdefault(key, []).append(k)
    return list(groups.values())


def _added_up_column(
    reading: Reading, position: int, keys: Sequence[Hashable], unread: dict[int, Floats]
) -> int | None:
    """Returns the column of which this one repeats the total: for each item, or each item in one plant or the like."""
    if not unread or (own := _figures(reading, position)) is None:
        return None
    labels = [p for p in reading.positions("", "location") if p not in unread][:_MOST_COLUMNS]
    for further in ([""] * len(own), *([cells[p] for cells in reading.rows[:_SAMPLE]] for p in labels)):
        seen = [rows for rows in _rows_by(zip(keys, further, strict=False)) if rows[-1] < _SAMPLE - 1]
        if any(len(rows) > 1 and own[rows[0]] for rows in seen):
            for other, figures in unread.items():
                if all(np.allclose(own[rows], figures[rows].sum()) for rows in seen):
                    return other
    return None


def _check_repeats(reading: Reading, position: int, unread: dict[int, Floats]) -> None:
    """An item's total may stand on each of its rows, and must then count only once."""
    name, role = reading.name_of(position), reading.roles[position]
    said = said_unit(reading, name)
    if said == EACH or (said != ONCE and reading.positions("document")):
        return None
    keys, cells = list(zip(reading.column("item"), reading.column("period"), strict=True)), reading.column(role)
    if (distinct := len(set(keys))) == len(keys):
        return None
    if said != ONCE and (other := _added_up_column(reading, position, keys, unread)) is not None:
        reading.assign(position, "")
        reading.assign(other, role)
        read_numbers(reading, [other])
        return reading.warn(f"{reading.name_of(other)} is read, since {name} only repeats its total on each row")
    if len(set(zip(keys, cells, strict=True))) > distinct:
        return None
    groups = _rows_by(keys)
    repeated = [rows for rows in groups if len(rows) > 1 and any(cells[k] not in ("", "0") for k in rows)]
    if not repeated:
        return None
    if said == ONCE:
        for k in (k for rows in repeated for k in rows[1:]):
            reading.rows[k][position] = "0"
        return reading.note("a figure that stands on each of an item's rows counts once", name)
    # Two full pallets of one item are alike too, so a single pair says little where each row has its place.
    is_telling = len({cells[rows[0]] for rows in repeated}) > 1 or mentions_total(name)
    are_copies = all(reading.rows[k] == reading.rows[rows[0]] for rows in repeated for k in rows)
    if not are_copies and (is_telling or (role == "on_hand" and "location" not in reading.roles)):
        first = repeated[0]
        shown = f"{reading.column('item')[first[0]]} has {cells[first[0]]}"
        cause = f"{shown} on each of its {len(first)} rows, and no item's rows differ; say whether such a figure counts"
        flag = f'--unit "{name}={ONCE}" or "{name}={EACH}"'
        number = reading.row_numbers[first[0]]
        reading.ask("unit", f"{cause} once or on each row ({flag})", number, name, subject=name, options=(ONCE, EACH))
    return None
