"""The record of decisions, and how well the released plans were kept."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planning_core.mps.attainment import Attainment
from planning_core.mps.release_figures import ReleaseFigures
from planning_core.plant import Plant
from planning_core.plant.months import month_of
from planning_core.plant.periods import Period, parse_period
from planning_core.reports.money_tables import Earlier
from planning_core.reports.sections import Section, Value
from planning_core.text import Share, cost_difference, count, period_name

COST_TREND, TOUCHED_TREND, KEPT_TREND = "Cost per period", "Orders touched", "Released orders kept"


@dataclass(frozen=True)
class Decided:
    """A release, or with no figures a decision to keep the released plan."""

    period: str
    name: str
    author: str
    when: str
    note: str
    cost: float
    figures: ReleaseFigures | None = None
    is_outdated: bool = False  # the tables have changed since

    @property
    def by_whom(self) -> str:
        return f" by {self.author}" * bool(self.author) + f" on {self.when}"

    @property
    def reason(self) -> str:
        return f" The reason: “{self.note}”" * bool(self.note)


@dataclass(frozen=True, eq=False)
class History:
    plant: Plant
    decisions: Sequence[Decided] = ()  # oldest first
    latest_attainment: Attainment | None = None  # of a release that no other has followed yet

    @cached_property
    def final(self) -> dict[str, ReleaseFigures]:
        """The figures of each period's last release."""
        return {entry.period: entry.figures for entry in self.decisions if entry.figures}

    @property
    def last_month(self) -> Earlier | None:
        """The last plan that was released before this month; failing that, before this period."""
        now = parse_period(self.plant.periods[0])
        earlier = [period for period in map(parse_period, self.final) if period.kind == now.kind and period < now]
        period = max([period for period in earlier if month_of(period) < month_of(now)] or earlier, default=None)
        return Earlier(f"the plan of {period_name(period)}", self.final[str(period)].money) if period else None

    def trends(self) -> dict[str, list[float | None]]:
        """Returns three figures for each period in `final`."""
        releases = self.final.values()
        return {
            COST_TREND: [float(own.money.cost.sum() / len(own.money.periods)) for own in releases],
            TOUCHED_TREND: [own.touched for own in releases],
            KEPT_TREND: [_share(own.adherence) for own in releases],
        }

    def price_of_stability(self) -> str:
        """Returns what the released plans cost and spared against the cheapest of their day; empty if unknown."""
        known = [own for own in self.final.values() if own.extra_cost is not None]
        if not known:
            return ""
        cost = cost_difference(sum(own.extra_cost or 0.0 for own in known), self.plant.currency)
        spared = sum(own.orders_spared or 0 for own in known)
        orders = f", and touches {count(abs(spared), 'fewer order' if spared > 0 else 'more order')}" * bool(spared)
        overlap = " Their horizons overlap, so not all of that is paid." * (len(known) > 1 and "same" not in cost)
        choice = f"the choice in {count(len(known), 'release')}"
        return f"Against the cheapest plan of the day, {choice} {cost}{orders}.{overlap}"

    def decisions_table(self) -> Section:
        rows: list[list[Value]] = []
        last = {entry.period: entry for entry in self.decisions if entry.figures}
        for entry in reversed(self.decisions):
            own = entry.figures
            name = entry.name + " (replaced)" * bool(own and entry is not last[entry.period])
            figures: list[Value] = [None] * 6
            if own:
                figures = [len(own.money.periods), own.change, own.touched, _share(own.adherence)]
                figures += [own.extra_cost, own.orders_spared]
            rows.append([entry.period, name, entry.author, entry.when, entry.note, entry.cost, *figures])
        header = ["Period", "Plan", "Who", "When", "Why", "Cost", "Periods planned", "Units changed", "Orders touched"]
        header += ["Orders kept", "Cost above the cheapest", "Orders spared"]
        note = (
            "Change counts against the plan from before the period, also for a period's second release. "
            "Orders kept are those of that plan that were still to come, and were left as they were."
        )
        return Section("Decisions", header, rows, 5, note)

    def attainment_table(self) -> Section:
        """Returns a row for each released period that has passed, the latest first."""
        outcomes = {own.first: own for own in (*(f.before for f in self.final.values()), self.latest_attainment) if own}
        rows: list[list[Value]] = []
        errors, sold = list[float](), 0.0
        for first, outcome in reversed(outcomes.items()):
            error = bias = None
            if first in self.final and (came := self._actuals.get(parse_period(first))):
                forecast = self.final[first].forecast
                own = [units - came.get(item, 0.0) for item, units in forecast.items()]
                total = sum(came.get(item, 0.0) for item in forecast)
                error, bias = _error_and_bias(own, total)
                errors, sold = errors + own, sold + total
            period = first if first == outcome.last else f"{first} to {outcome.last}"
            rows.append(
                [period, outcome.planned, outcome.made, _share(outcome.kept), _share(outcome.on_time), error, bias]
            )
        if len(rows) > 1:
            told = [own for own in outcomes.values() if own.made is not None]
            planned, on_time = (
                sum(own.planned for own in told),
                [o.on_time for o in outcomes.values() if o.on_time is not None],
            )
            kept = Share(sum(own.planned * (own.kept or 0) for own in told) / planned) if planned else None
            made = sum(own.made or 0 for own in told) if told else None
            mean_on_time = Share(np.mean(on_time)) if on_time else None
            rows.insert(
                0, ["All that is known", planned or None, made, kept, mean_on_time, *_error_and_bias(errors, sold)]
            )
        header = ["Period", "Planned (units)", "Made (units)", "Made as planned", "Delivered on time"]
        note = (
            "Made is what the ERP no longer lists as open, and at most what stock and sales account for. "
            "On time counts order lines, or without any the demand. A bias above 0 is a forecast that was too high. "
            "A cell is empty until orders, or stock and actuals, have been imported after its period."
        )
        return Section("Attainment", [*header, "Forecast error", "Bias"], rows, 1, note, [0] * (len(rows) > 1))

    def against_actuals(self) -> Section:
        """Returns, by past period, the forecast of its day, what its plan was to make, and the demand that came."""
        products = {
            item for item, is_product in zip(self.plant.items, self.plant.is_product, strict=True) if is_product
        }

        def totals(table: str) -> dict[str, float]:
            sums: dict[str, float] = {}
            for row in self.plant.tables[table]:
                if row["issued"] == row["period"] and row["item"] in products:
                    sums[str(row["period"])] = sums.get(str(row["period"]), 0) + row["quantity"]
            return sums

        forecast = totals("forecasts") | {period: sum(own.forecast.values()) for period, own in self.final.items()}
        planned = totals("plans") | {period: own.planned for period, own in self.final.items()}
        rows: list[list[Value]] = [
            [str(period), forecast.get(str(period)), planned.get(str(period)), sum(came.values())]
            for period, came in sorted(self._actuals.items())
        ]
        return Section("Plans against what came", ["Period", "Forecast", "Planned to make", "Actual demand"], rows)

    @cached_property
    def _actuals(self) -> dict[Period, dict[str, float]]:
        by_period: dict[Period, dict[str, float]] = {}
        for row in self.plant.tables["actuals"]:
            by_period.setdefault(row["period"], {})[row["item"]] = row["quantity"]
        return by_period


def _share(value: float | None) -> Share | None:
    return None if value is None else Share(value)


def _error_and_bias(errors: Sequence[float], sold: float) -> tuple[Share | None, Share | None]:
    return (Share(sum(map(abs, errors)) / sold), Share(sum(errors) / sold)) if sold else (None, None)
