"""The actuals table as an array."""

from collections.abc import Sequence

import numpy as np

from planning_core.plant import Floats, InputError
from planning_core.plant.limits import MAX_PERIODS
from planning_core.plant.periods import Period, span
from planning_core.plant.plant import Record


def history_of(actuals: Sequence[Record], items: Sequence[str]) -> tuple[list[Period], Floats]:
    """Returns the periods from the first to the last, and what came, of shape (items, periods). No row means 0."""
    if not actuals:
        raise InputError.at("actuals", "there are no past sales to forecast from; bring them in as the actuals table")
    listed = {row["period"] for row in actuals}
    if len({period.kind for period in listed}) > 1:
        raise InputError.at("actuals", "its periods mix weeks, months or numbers; use one kind")
    if max(listed).ordinal - min(listed).ordinal >= MAX_PERIODS:
        raise InputError.at("actuals", f"{min(listed)} to {max(listed)} is more than {MAX_PERIODS} periods")
    periods, rows = span(min(listed), max(listed)), {item: i for i, item in enumerate(items)}
    came = np.zeros((len(items), len(periods)))
    for row in actuals:
        if row["item"] in rows:
            came[rows[row["item"]], row["period"].ordinal - periods[0].ordinal] = row["quantity"]
    return periods, came
