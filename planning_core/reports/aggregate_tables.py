"""The aggregate plan's records as HTML tables."""

from collections.abc import Mapping, Sequence

import numpy as np
from markupsafe import Markup
from msgspec import structs

from planning_core.aggregate.result import ResourceRecord, TypeRecord
from planning_core.reports.html_tables import number_row, period_table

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
