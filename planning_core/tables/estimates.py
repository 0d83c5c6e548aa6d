"""Missing holding and setup costs, estimated from what a planner knows. docs/developer/model.md derives them.

Estimates are made whenever a plant is built and are never stored, so a real figure always stands.
"""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from planning_core.plant.numbers import read_number
from planning_core.plant.plant import Tables
from planning_core.tables.average_demand import average_demand
from planning_core.text import amount, count

ESTIMATE_SETTINGS = ("unit_value", "carrying_rate", "line_hour_cost", "run_every")
USUAL_CARRYING_RATE = 0.2
_HOURS = {"minutes": 1 / 60, "seconds": 1 / 3600}


class Estimates(NamedTuple):
    costs: Mapping[str, Mapping[str, float]]  # by column of the items table, and by item
    sentence: str  # says what was estimated, and from what; empty if nothing was


def items_without(tables: Tables, cost: str) -> list[str]:
    """Returns the items that lack a cost. A 0 is a real figure, unless no item has any other."""
    if any(row[cost] for row in tables["items"]):
        return [row["item"] for row in tables["items"] if row[cost] is None]
    by_period = {row["item"] for row in tables["costs"] if row[cost]}
    return [row["item"] for row in tables["items"] if row["item"] not in by_period]


def estimates_of(tables: Tables, settings: Mapping[str, str]) -> Estimates:
    """Returns an estimate for each missing cost that the settings, or an item's `run_every`, allow."""
    known = {name: read_number(settings[name]) for name in ESTIMATE_SETTINGS if settings[name]}
    rows = {row["item"]: row for row in tables["items"]}
    if not (known or any(row["run_every"] for row in rows.values())):
        return Estimates({"holding_cost": {}, "setup_cost": {}}, "")

    value, rate = known.get("unit_value", 1.0), known.get("carrying_rate", USUAL_CARRYING_RATE)
    is_monthly = tables["demand"][0]["period"].kind == "month" or settings["bucket"].lower() == "month"
    years = 1 / 12 if is_monthly else 7 / 365
    holding = {
        item: (rows[item]["unit_cost"] or value) * rate * years for item in items_without(tables, "holding_cost")
    }

    hours, usual_route = dict.fromkeys(rows, 0.0), dict[str, str]()
    for row in tables["routings"]:
        if usual_route.setdefault(row["item"], row["route"]) == row["route"]:
            hours[row["item"]] += row["setup_time"] * _HOURS.get(settings["time_unit"].lower(), 1.0)
    demand, setup, methods = average_demand(tables["demand"], tables["bom"]), {}, Counter[str]()
    for item in items_without(tables, "setup_cost"):
        by_time = hours[item] * known.get("line_hour_cost", 0.0)
        if by_time and not rows[item]["run_every"]:
            setup[item] = by_time
            methods[f"setup time at {amount(known['line_hour_cost'])} an hour"] += 1
        elif cycle := rows[item]["run_every"] or known.get("run_every"):
            # The setup cost at which the economic lot lasts this many periods.
            setup[item] = holding.get(item, rows[item]["holding_cost"] or 0.0) * demand[item] * cycle**2 / 2
            methods["how often each is run"] += 1

    parts = []
    if holding:
        valued = sum(bool(rows[item]["unit_cost"]) for item in holding)
        base = "the unit cost" if valued else f"a value of {amount(value)}"
        base += f", or else of {amount(value)}" if 0 < valued < len(holding) else ""
        parts.append(f"holding for {count(len(holding), 'item')}, as {amount(100 * rate)}% a year of {base}")
    parts += [f"setups for {count(number, 'item')}, from {method}" for method, number in methods.items()]
    sentence = f"Costs are estimated: {'; '.join(parts)}." if parts else ""
    return Estimates({"holding_cost": holding, "setup_cost": setup}, sentence)
