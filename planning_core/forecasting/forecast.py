"""A forecast with its deviation, and how accurate the same procedure has been."""

from collections.abc import Sequence
from datetime import date
from functools import cache

import numpy as np
from msgspec import Struct

from planning_core.forecasting.backtest import Forecaster, past_errors
from planning_core.forecasting.cleaning import Cleaned, cleaned
from planning_core.forecasting.history import history_of
from planning_core.forecasting.methods import BASELINE_PERIODS, moving_mean
from planning_core.forecasting.succession import succession_of
from planning_core.plant import Floats, InputError
from planning_core.plant.limits import MAX_PERIODS
from planning_core.plant.periods import Period, parse_period
from planning_core.plant.plant import Record, Tables
from planning_core.tables.shaping import shape_of
from planning_core.text import count, listing, period_name

USUAL_PERIODS = 13
_FEWEST_PERIODS = 5  # below that, no method can be tested
_LONGEST_HISTORY = 160  # the latest periods; three years of weeks
_SD_AHEAD = 4


class ItemAccuracy(Struct, frozen=True):
    item: str
    method: str
    error: float | None  # absolute errors as a share of what came; None if nothing came


class Accuracy(Struct, frozen=True):
    error: float | None
    bias: float | None  # above 0, the forecast was too high
    error_of_mean: float | None  # of a mean over the last 13 periods
    items: list[ItemAccuracy]


class Forecast(Struct, frozen=True, eq=False):
    items: tuple[str, ...]
    past: tuple[str, ...]
    periods: tuple[str, ...]
    history: Floats  # (items, past)
    one_ahead: Floats  # likewise: what was forecast a period before, or NaN
    quantity: Floats  # (items, periods), like the next
    sd: Floats
    accuracy: Accuracy
    remarks: list[str]

    def rows(self, overrides: Sequence[Record] = ()) -> list[Record]:
        """Returns the demand table, with the planner's own figures in place of ours."""
        own = {(row["item"], str(row["period"])): row["quantity"] for row in overrides}
        return [
            {"item": item, "period": period, "quantity": own.get((item, period), quantity), "sd": sd}
            for item, quantities, deviations in zip(self.items, self.quantity.tolist(), self.sd.tolist(), strict=True)
            for period, quantity, sd in zip(self.periods, quantities, deviations, strict=True)
        ]

    def shaped_rows(self, tables: Tables) -> list[Record]:
        """Returns the rows as they are planned from: with overrides, adjustments and the items' periods."""
        rows = self.rows(tables["overrides"])
        plain = np.array([row["quantity"] for row in rows]).reshape(self.quantity.shape)
        shaped = shape_of(tables, self.items, [parse_period(label) for label in self.periods], plain).laid_over(plain)
        return [{**row, "quantity": quantity} for row, quantity in zip(rows, shaped.ravel().tolist(), strict=True)]

    def sentence(self) -> str:
        error, of_mean = self.accuracy.error, self.accuracy.error_of_mean
        if error is None or of_mean is None or len(self.past) < _FEWEST_PERIODS:
            return "There is too little history to test this forecast on."
        return (
            f"Tried on your past, this forecast was off by {error:.1%} of demand; a mean of the last "
            f"{BASELINE_PERIODS} periods by {of_mean:.1%}."
        )


def forecast_from(tables: Tables, horizon: int, start: Period | None = None) -> Forecast:
    """Returns a forecast for `horizon` periods after the actuals, or from `start` if that is later."""
    if not 1 <= horizon <= MAX_PERIODS:
        raise InputError.at("horizon", f"{horizon} is not from 1 to {MAX_PERIODS}")
    actuals = tables["actuals"]
    succession = succession_of(tables)
    latest = max((row["period"] for row in actuals), default=None)
    old = {
        period
        for period in {row["period"] for row in actuals}
        if latest and period.kind == latest.kind and period <= latest.shifted(-_LONGEST_HISTORY)
    }
    recent = [row for row in actuals if row["period"] not in old]
    past, sold = history_of(recent, succession.items)
    # What an adjustment explains is taken out, or a lost customer would be deducted a second time.
    history = succession.together(shape_of(tables, succession.items, past, sold).taken_out_of(sold))
    items = tuple(succession.items[i] for i in succession.heirs)
    first = max(past[-1].shifted(1), start) if start and start.kind == past[0].kind else past[-1].shifted(1)
    gap, known = first.ordinal - past[-1].ordinal - 1, len(past)
    if gap > MAX_PERIODS:
        raise InputError.at(
            "actuals", f"they end in {period_name(past[-1])}, too long before {period_name(first)} to forecast from"
        )
    days = {line["day"] for line in tables["sales_lines"] if isinstance(line["day"], date)}
    clean = cleaned(items, past, history, days)
    forecaster = Forecaster(clean.history, past[0].kind)
    predict = cache(lambda origin: forecaster.forecast(origin, max(gap + horizon, _SD_AHEAD)))
    quantity = predict(known)[:, gap : gap + horizon]

    def as_then(origin: int, ahead: int) -> Floats:
        return predict(origin)[:, :ahead]

    errors, came = past_errors(clean, as_then, horizon)
    spread = _spread(clean, past_errors(clean, as_then, _SD_AHEAD).errors)
    # The variance of a period's demand is taken to grow with its mean.
    sd = spread[:, None] * np.sqrt(
        np.divide(quantity, quantity.mean(axis=1, keepdims=True), out=np.zeros(quantity.shape), where=quantity > 0)
    )
    names = [forecaster.candidates[k].name for k in forecaster.choice(known)[0]]
    # Without gaps in the sales, the method for intermittent items is the slow level.
    names = [
        "Slow level" if name == "Intermittent" and sales.all() else name
        for name, sales in zip(names, clean.history, strict=True)
    ]
    by_item = [
        ItemAccuracy(item, names[k], _share(np.abs(errors[k]), came[k]))
        for item, k in zip(succession.items, succession.series.tolist(), strict=True)
    ]
    of_mean = past_errors(clean, moving_mean(clean.history), horizon).errors
    one_ahead = np.full(history.shape, np.nan)
    last = past_errors(clean, as_then, 1).errors
    one_ahead[:, known - last.shape[1] :] = history[:, known - last.shape[1] :] + last
    is_large = quantity.mean(axis=1, keepdims=True) >= 20
    is_whole = (succession.together(sold % 1) == 0).all(axis=1, keepdims=True)
    periods = [first.shifted(t) for t in range(horizon)]
    shares = succession.shares(periods)
    quantity, sd = (values[succession.series] * shares for values in (quantity, sd))
    return Forecast(
        succession.items,
        tuple(map(str, past)),
        tuple(map(str, periods)),
        succession.with_heirs(succession.together(sold)),
        succession.with_heirs(one_ahead.round(3)),
        np.where((is_large & is_whole)[succession.series], quantity.round(), quantity.round(3)),
        sd.round(3),
        Accuracy(_share(np.abs(errors), came), _share(errors, came), _share(np.abs(of_mean), came), by_item),
        [*clean.remarks, *_remarks(items, clean.history, past[-1], gap)],
    )


def _share(errors: Floats, came: Floats) -> float | None:
    return float(np.nansum(errors) / total) if (total := np.nansum(came)) else None


def _spread(clean: Cleaned, errors: Floats) -> Floats:
    """Returns each item's root mean square error; for one that is too new to test, the deviation of its sales."""
    tested = np.isfinite(errors).sum(axis=1)
    by_chance = np.sqrt(clean.history.mean(axis=1))  # as of a Poisson distribution
    untested = np.maximum(by_chance, clean.history.std(axis=1, where=clean.is_real) if errors.size else 0)
    return np.where(tested, np.sqrt(np.nansum(errors**2, axis=1) / np.maximum(tested, 1)), untested)


def _remarks(items: Sequence[str], history: Floats, last: Period, gap: int) -> list[str]:
    remarks, totals = [], history.sum(axis=0)
    if len(totals) < _FEWEST_PERIODS:
        remarks.append(
            f"With {count(len(totals), 'period')} of history no method can be tested: the forecast is "
            f"about their mean, and its deviation is a guess."
        )
    elif totals[-1] < max(0.5 * totals[-9:-1].min(), 0.25 * np.median(totals[-9:-1])):
        remarks.append(f"Far less was sold in {period_name(last)} than before. If it is not complete, leave it out.")
    if unsold := [item for item, sales in zip(items, history, strict=True) if not sales.any()]:
        remarks.append(f"Nothing was sold of {listing(unsold)}, so their forecast is 0.")
    if gap:
        remarks.append(f"The actuals end in {period_name(last)}, {count(gap, 'period')} before the forecast starts.")
    return remarks
