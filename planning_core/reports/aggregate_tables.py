"""The upper levels' records as tables."""

from collections.abc import Mapping, Sequence

import numpy as np
from markupsafe import Markup
from msgspec import structs

from planning_core.aggregate.result import ResourceRecord, TypeRecord
from planning_core.capacity_risk.result import ReservationPlan
from planning_core.plant import Plant
from planning_core.reports.html_tables import number_row, period_table
from planning_core.reports.sections import Section, Value

_LABELS = {
    "demand": "Demand",
    "effective_demand": "Effective demand",
    "released": "Released",
    "quantity": "Make",
    "subcontracted": "Subcontract",
    "stock": "Closing stock",
    "regular_hours": "Regular hours",
    "overtime_hours": "Overtime hours",
    "deliveries": "Raw material delivered",
    "material": "Raw material in stock",
    "load": "Load (hours)",
    "regular": "Regular hours available",
    "overtime": "Overtime (hours)",
    "workers": "Workers",
}
_MOST_RECORDS = 40


def records_table(label: str, months: Sequence[str], records: Mapping[str, TypeRecord | ResourceRecord]) -> Markup:
    """Returns a block of lines for each type or resource. Lines with nothing in them are left out."""
    rows = []
    for name, record in list(records.items())[:_MOST_RECORDS]:
        rows.append(number_row(name, np.zeros(len(months)), bold=True))
        lines = {key: np.nan_to_num(values) for key, values in structs.asdict(record).items()}
        rows += [number_row(_LABELS[key], values) for key, values in lines.items() if values.any()]
    return period_table(label, "", months, rows)


def safety_stock_table(plant: Plant, plan: ReservationPlan) -> Section:
    """Returns the safety stocks that a reservation would hand over, beside the items' own."""
    own = plant.without_handovers
    rows: list[list[Value]] = [
        [
            f"{item} {own.descriptions[i]}".strip(),
            float(own.safety_stock[i].max()),
            float(units.min()),
            float(units.max()),
        ]
        for i, item in enumerate(own.items)
        if (units := plan.safety_stock_by_period.get(item)) is not None
    ]
    return Section("Safety stocks", ["Safety stock (units)", "Its own", "Reserved, at least", "and at most"], rows)
