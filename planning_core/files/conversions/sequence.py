"""The conversions, in their order."""

from collections.abc import Sequence
from functools import cache, partial

from planning_core.files.conversions import items
from planning_core.files.conversions.codes import match_codes
from planning_core.files.conversions.columns import check_helper_numbers
from planning_core.files.conversions.measures import convert_measures
from planning_core.files.conversions.times import convert_times
from planning_core.files.grid_reading import Reading, value_of
from planning_core.files.known import Known
from planning_core.files.recognition.headings import candidate_roles
from planning_core.plant import Plant, ProblemLog
from planning_core.plant.plant import Record, Tables
from planning_core.tables import TABLES
from planning_core.tables.average_demand import average_demand
from planning_core.tables.calendar import resources_with_time
from planning_core.tables.parse import parse_sheet


def convert_all(readings: Sequence[Reading], known: Known, into: Plant | None, time_unit: str) -> str:
    """Returns the plant's unit of time, or an empty text. `time_unit` is its setting, and `into` the stored plant."""
    stored = into.tables if into else dict.fromkeys(TABLES, ())
    match_codes(readings, (row["item"] for row in stored["items"]), resources_with_time(stored))
    for reading in readings:
        reading.attempt(check_helper_numbers, items.convert_thousands, items.convert_bill)
        reading.attempt(items.convert_yields, items.convert_prices)
    units = {
        row["item"]: row["value"]
        for row in stored["attributes"]
        if "unit" in candidate_roles(TABLES["items"], row["name"])
    }
    convert_measures(readings, units)
    time_unit = convert_times(readings, known, time_unit)
    of_items = [reading for reading in readings if reading.table.name in ("items", "costs") and not reading.refused]
    costs = {row["item"]: row["unit_cost"] for row in stored["items"]}
    for reading in (reading for reading in of_items if reading.table.name == "items"):
        listed = zip(reading.column("item"), map(value_of, reading.column("unit_cost")), strict=True)
        costs |= {item: cost for item, cost in listed if cost}
    average = cache(lambda: average_demand(_records(readings, stored, "demand"), _records(readings, stored, "bom")))
    for reading in readings:
        reading.attempt(partial(items.convert_lead_times, known=known))
    for reading in of_items:
        reading.attempt(
            partial(items.convert_shelf_lives, known=known),
            partial(items.convert_safety_times, known=known, average_demand=average),
            partial(items.convert_rates, known=known, unit_costs=costs),
        )
    return time_unit


def _records(readings: Sequence[Reading], stored: Tables, table: str) -> Sequence[Record]:
    """Returns a table's complete rows. Its faults are reported when the plant is built."""
    sheets = [reading.sheet() for reading in readings if reading.table.name == table and not reading.refused]
    parsed = [record for sheet in sheets for record in parse_sheet(TABLES[table], sheet, ProblemLog()).records]
    return [record for record in parsed if {*TABLES[table].keys, "quantity"} <= record.keys()] or stored[table]
