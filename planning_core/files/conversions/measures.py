"""Units of quantity. Each item is counted in one, so that boxes are never added to pieces."""

import re
from collections.abc import Mapping, Sequence
from functools import partial

from planning_core.files.conversions.columns import said_unit
from planning_core.files.grid_reading import Reading, value_of
from planning_core.files.recognition.header import VALUES
from planning_core.files.recognition.units import is_measure, measure_of
from planning_core.tables import TABLES
from planning_core.tables.sheet import number_text
from planning_core.text import listing


def convert_measures(readings: Sequence[Reading], stored: Mapping[str, str]) -> None:
    """Converts every quantity to its item's unit: that of the items table, or else pieces, or else the first seen."""
    counted = [d for d in readings if not d.refused and d.positions(VALUES, "quantity", "on_hand", "unit")]
    units = {reading: _units_of_rows(reading) for reading in counted}
    base = dict(stored)
    for only_pieces, tables in ((False, ("items",)), (True, TABLES), (False, TABLES)):
        for reading in (
            reading for reading in counted if reading.table.name in tables and "conversion" not in reading.roles
        ):
            for item, unit in zip(_owners(reading), units[reading], strict=True) if any(units[reading]) else ():
                if unit and (not only_pieces or measure_of(unit)[0] == "piece"):
                    base.setdefault(item, unit)
    for reading in counted:
        if any(units[reading]) or "conversion" in reading.roles:
            reading.attempt(partial(_convert, units=units[reading], base=base))
    unnamed = [d.table.name for d in counted if not any(units[d]) and d.table.quantities]
    listed = {item for d in counted if d.table.name == "items" and any(units[d]) for item in _owners(d)} | set(stored)
    for reading in (reading for reading in counted if reading.table.quantities and unnamed):
        packs = {u for item, u in zip(_owners(reading), units[reading], strict=True) if u and item not in listed}
        if names := sorted(unit for unit in packs if measure_of(unit)[0] != "piece" and not said_unit(reading, unit)):
            reading.warn(
                f"quantities are in {listing(names)}; {listing(unnamed)} name no unit, and are taken to be alike"
            )


def _owners(reading: Reading) -> list[str]:
    return reading.column("part" if reading.table.name == "bom" else "item")


def _units_of_rows(reading: Reading) -> list[str]:
    """Returns each row's unit, from its cell, its column of units or the heading; an empty text for none."""
    position = next(iter(reading.positions("quantity", "on_hand")), None)
    if position is None:
        return reading.column("unit")
    remark = re.search(r"[(\[](?:in )?(\w+)[)\]]$", reading.titles[position])
    heading = remark[1] if remark and is_measure(remark[1]) else ""
    named = zip(reading.row_numbers, reading.column("unit"), strict=True)
    return [reading.cell_units.get((number, position)) or unit or heading for number, unit in named]


def _convert(reading: Reading, units: list[str], base: Mapping[str, str]) -> None:
    positions, converted = reading.positions(VALUES, "quantity", "sd", "on_hand", "shipped", "done"), dict[str, None]()
    for (number, cells), item, unit, own in zip(
        reading, _owners(reading), units, reading.column("conversion"), strict=True
    ):
        factor = value_of(own) or _factor(reading, item, unit, base.get(item, unit), number)
        if factor != 1:
            converted[f"1 {unit or 'unit'} is {factor:g}"] = None
            for position in positions:
                if value := value_of(cells[position]):
                    cells[position] = number_text(value * factor)
    if converted:
        reading.note(f"quantities are converted to each item's own unit: {listing(list(converted))}")


def _factor(reading: Reading, item: str, unit: str, base: str, row: int) -> float:
    """Returns how many of the item's own unit there are in one of this."""
    if not unit:
        return 1.0
    if (said := _said_factor(reading, item, unit)) and reading.table.name != "items":
        return said
    (name, size), (base_name, base_size) = measure_of(unit), measure_of(base)
    if name == base_name:
        return size / base_size
    cause = (
        f"{item} is counted in {unit} here and in {base} elsewhere, which cannot be added up; say how many {base} "
        f'are in one {unit}, for this item or for all (--unit "{item} {unit}=12", or {unit}=12)'
    )
    return said or reading.ask("unit", cause, row, reading.header.title_of("unit"), subject=f"{item} {unit}")


def _said_factor(reading: Reading, item: str, unit: str) -> float | None:
    said = said_unit(reading, f"{item} {unit}", unit) if reading.layout.units else None
    if said is not None and not (value_of(said) or 0) > 0:
        reading.ask(
            "unit", f"one {unit} is said to hold '{said}'; give a number above 0 (--unit {unit}=12)", subject=unit
        )
    return None if said is None else float(said)
