"""Figures of items and bills that files give per year, in days, in percent or per base quantity."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import NoReturn

from planning_core.files.conversions.columns import (
    base_quantity,
    convert,
    per_period,
    period_days,
    title_unit,
    unit_texts,
    working_days,
)
from planning_core.files.grid_reading import Reading, Row, value_of
from planning_core.files.known import Known
from planning_core.files.recognition.header import VALUES
from planning_core.files.recognition.headings import is_one_of
from planning_core.files.recognition.units import DAYS, Unit, parse_unit
from planning_core.files.recognition.vocabulary import IN_DAYS
from planning_core.files.recognition.words import words_of
from planning_core.tables.parse import plain_name
from planning_core.text import listing
from planning_core.tolerances import ROUNDOFF

_COUNTED = ("quantity", "on_hand", "safety_stock", "max_stock", "min_lot", "lot_multiple", "max_lot", "sd")


def convert_thousands(reading: Reading) -> None:
    for position in reading.positions(*_COUNTED, VALUES):
        texts = set(unit_texts(reading, position)) if reading.roles[position] != VALUES else {title_unit(reading)}
        if reading.table.name != "bom" and any(parse_unit(text).thousands for text in texts):
            convert(reading, position, lambda value, *_: 1000 * value, "converted from thousands")


def convert_bill(reading: Reading) -> None:
    """Quantities become those for one parent, and scrap a share."""
    if reading.table.name != "bom":
        return
    for position in reading.positions("scrap"):
        convert(reading, position, partial(_share, reading, position), "read as a percentage")

    def per_parent(value: float, unit: str, cells: Row) -> float:
        return value / parse_unit(unit).per_count / base_quantity(reading, cells)

    convert(reading, reading.roles.index("quantity"), per_parent, "converted to the quantity for one parent")


def convert_yields(reading: Reading) -> None:
    def share(value: float, unit: str, _: Row) -> float:
        return value / 100 if parse_unit(unit).percent else value

    for position in reading.positions("yield"):
        convert(reading, position, share, "read as a percentage")


def convert_prices(reading: Reading) -> None:
    def per_piece(value: float, unit: str, cells: Row) -> float:
        return value / parse_unit(unit).per_count / base_quantity(reading, cells)

    for position in reading.positions("unit_cost", "price"):
        convert(reading, position, per_piece, "converted to the cost of one piece")


def convert_lead_times(reading: Reading, known: Known) -> None:
    for position in reading.positions("lead_time"):
        title = reading.titles[position]

        def periods(value: float, text: str, _: Row, title: str = title) -> float:
            unit = parse_unit(text)
            if unit.time is None and (plain_name(title) == "lead_time" or value < 0) and not is_one_of(title, IN_DAYS):
                return value
            length = _periods_in(reading, known, unit, title)
            return value if unit.time == "periods" else math.ceil(value * length - ROUNDOFF)

        convert(reading, position, periods, "converted to whole periods, rounded up")


def convert_shelf_lives(reading: Reading, known: Known) -> None:
    for position in reading.positions("shelf_life"):
        title = reading.titles[position]

        def periods(value: float, text: str, _: Row, title: str = title) -> float:
            unit = parse_unit(text)
            if unit.time is None and title.lower() == "shelf_life":
                return value
            return math.floor(value * _periods_in(reading, known, unit, title) + ROUNDOFF)

        if plain_name(title) != title or "(" in title:  # an ERP writes 0 for no limit
            for cells in reading.rows:
                cells[position] = "" if value_of(cells[position]) == 0 else cells[position]
        convert(reading, position, periods, "converted to whole periods, rounded down")


def convert_safety_times(reading: Reading, known: Known, average_demand: Callable[[], Mapping[str, float]]) -> None:
    """Safety stock in days becomes that many days of the item's average demand."""
    for position in reading.positions("safety_stock"):
        title, item = reading.titles[position], reading.roles.index("item")

        def units(value: float, text: str, cells: Row, title: str = title, item: int = item) -> float:
            unit = parse_unit(text)
            is_time = unit.time in (*DAYS, "periods") and "m" not in words_of(text)  # which may be metres
            if not (is_time or (is_one_of(title, IN_DAYS) and not unit.pieces)):
                return value
            return value * _periods_in(reading, known, unit, title) * average_demand().get(cells[item], 0.0)

        convert(reading, position, units, "converted to units at each item's average demand")


def convert_rates(reading: Reading, known: Known, unit_costs: Mapping[str, float]) -> None:
    """Holding and backlog costs become money per unit and period. A percentage is yearly unless it says otherwise."""
    for position in reading.positions("holding_cost", "backlog_cost"):
        lacking: list[str] = []
        function = partial(_money_per_period, reading, known, position, unit_costs, lacking)
        convert(reading, position, function, "converted to money per unit and period")
        if lacking:
            cause = f"this is a share of the unit cost, which is missing for {listing(lacking)}, so it comes to 0"
            reading.warn(cause, column=reading.titles[position])


def _money_per_period(
    reading: Reading,
    known: Known,
    position: int,
    unit_costs: Mapping[str, float],
    lacking: list[str],
    value: float,
    text: str,
    cells: Row,
) -> float:
    title, item = reading.titles[position], cells[reading.roles.index("item")]
    unit, heading = parse_unit(text), parse_unit(title)
    per_time = unit.per_time or heading.per_time
    if not (unit.percent or "share" in words_of(text) or (text == title and "rate" in words_of(title))):
        return value / unit.per_count * per_period(reading, known, per_time, title)
    if not unit_costs.get(item):
        lacking.append(item)
    share = _share(reading, position, value, text, cells)
    if share < 0.01 and per_time in (None, "years") and text == title and unit.percent:
        _ask_share_or_percent(reading, title, value)
    return unit_costs.get(item, 0.0) * share * per_period(reading, known, per_time or "years", title)


def _share(reading: Reading, position: int, value: float, text: str, _: Row) -> float:
    """Returns 0.05 for 5%. A number with no sign is a share if it is below 1."""
    if "share" in words_of(text) or (not parse_unit(text).percent and value < 1):
        return value
    if not parse_unit(text).percent and value < 2:  # as likely a factor
        _ask_share_or_percent(reading, reading.titles[position], value)
    return value / 100


def _ask_share_or_percent(reading: Reading, title: str, value: float) -> NoReturn:
    cause = f'{value:g} could be {value:g}% or {100 * value:g}%; say which (--unit "{title}=percent", or =share)'
    reading.ask("unit", cause, reading.header.row, title, subject=title, options=("percent", "share"))


def _periods_in(reading: Reading, known: Known, unit: Unit, title: str) -> float:
    """Returns the periods in one of a column's units of time."""
    time = unit.time or ("days" if is_one_of(title, IN_DAYS) else None)
    if time == "periods":
        return 1.0
    if time is None or time not in DAYS:
        cause = f'this must be in days, weeks or periods; say which (--unit "{title}=days")'
        reading.ask(
            "unit",
            cause,
            reading.header.row,
            title,
            subject=title,
            options=("days", "working days", "weeks", "periods"),
        )
    if time == "days" and unit.working:
        return DAYS["weeks"] / working_days(reading, title) / period_days(reading, known, title)
    return 1 / per_period(reading, known, time, title)
