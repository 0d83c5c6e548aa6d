"""How far demand may stray from the forecast."""

import numpy as np

from planning_core.plant.arrays import Floats
from planning_core.plant.numbers import read_number
from planning_core.plant.plant import Plant

_FEWEST_ERRORS = 3


def deviation(plant: Plant) -> tuple[Floats, str]:
    """Returns demand's standard deviation, of shape (items, periods), and its source in words."""
    given = np.isfinite(plant.sd).sum(axis=1) > 0
    if given.all():
        return np.nan_to_num(plant.sd), "the demand table's sd"
    if text := plant.settings.get("demand_variation"):
        shares, source = np.full(len(given), read_number(text)), "one percentage"
    else:
        shares = _past_errors(plant)
        source = "earlier forecast errors" if shares.any() else ""
    estimated = np.where(given[:, None], np.nan_to_num(plant.sd), shares[:, None] * plant.demand)
    return estimated, " and ".join(filter(None, ["the demand table's sd" if given.any() else "", source]))


def _past_errors(plant: Plant) -> Floats:
    """Returns the root mean square error of all earlier forecasts, as a share of their mean."""
    actual = {(row["item"], row["period"]): row["quantity"] for row in plant.tables.get("actuals", ())}
    items, sums = {item: i for i, item in enumerate(plant.items)}, np.zeros((len(plant.items), 3))
    for row in plant.tables.get("forecasts", ()):
        if (came := actual.get((row["item"], row["period"]))) is not None and row["item"] in items:
            sums[items[row["item"]]] += (1, row["quantity"], (came - row["quantity"]) ** 2)
    number, forecast, squares = sums.T
    known = (number >= _FEWEST_ERRORS) & (forecast > 0)
    shares = np.sqrt(squares * number) / np.where(known, forecast, 1)
    return np.where(known, shares, np.median(shares[known]) if known.any() else 0.0)
