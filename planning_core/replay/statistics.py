"""What a policy's runs add up to, and how sure that is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planning_core.plant import Floats
from planning_core.replay.like_service import Buffered
from planning_core.replay.policy import Policy
from planning_core.replay.result import PolicyFigures, Run
from planning_core.schedule.instability import MEASURES
from planning_core.tolerances import ROUNDOFF

_BLOCKS = 5
# The last tenths of a point take almost any amount of stock. Matching them would punish a policy for one stock-out.
_FULL_ENOUGH = 0.99
_INDICES = ("I", "NG", "NL")
_MEANS = ("stock", "stock_value", "write_off_value", "backlog", *_INDICES)


class LikeService(NamedTuple):
    extra_cost: float
    width: float | None  # half that of its 95% interval
    fill_rate: float
    added_stock: float


@dataclass(frozen=True, eq=False)
class ReplayStatistics:
    """Figures by replication and cycle."""

    figures: Mapping[str, Floats]
    buffered: Buffered

    @classmethod
    def of(cls, runs: Sequence[Run], cycles: slice = slice(None)) -> "ReplayStatistics":
        figures = {name: np.array([run.figures[name] for run in runs]) for name in runs[0].figures}
        # Charging each cycle the worth of the stock that it used up lets any stretch of cycles be judged alone.
        figures["executed_cost"] = figures["cost"] + figures["opening_value"] - figures["closing_value"]
        return cls(
            {name: values[:, cycles] for name, values in figures.items()},
            Buffered([run.exposure for run in runs], cycles),
        )

    def samples(self, name: str) -> Floats:
        """Returns a figure's totals that count as independent: by replication or, with only one, by block of cycles."""
        return _samples(self.figures[name])

    def ratio(self, name: str, below: Floats) -> tuple[float, float | None]:
        """Returns a figure's ratio to the samples `below`, and the half-width of its 95% interval by the
        delta method.
        """
        return _ratio(self.samples(name), below)

    def at_like_service(self, other: "ReplayStatistics", service_level: float) -> LikeService:
        """Returns the cost against the other's, once both reach the service level and the higher fill rate."""
        fill_rate = max(service_level, min(max(self.buffered.fill_rate(), other.buffered.fill_rate()), _FULL_ENOUGH))
        factors = [runs.buffered.factor_for(fill_rate) for runs in (self, other)]
        own, usual = (
            _samples(runs.figures["executed_cost"] + runs.buffered.added_cost(factor))
            for runs, factor in zip((self, other), factors, strict=True)
        )
        ratio, width = _ratio(own, usual)
        return LikeService(ratio - 1, width, fill_rate, factors[0] * float(self.buffered.unit.sum()))

    def is_alike_in_cost(self, other: "ReplayStatistics", service_level: float) -> bool:
        like = self.at_like_service(other, service_level)
        return like.width is None or abs(like.extra_cost) <= like.width + ROUNDOFF

    def is_alike_in_orders(self, other: "ReplayStatistics") -> bool:
        steps = self.samples("orders_touched") - other.samples("orders_touched")
        return (width := half_width(steps)) is None or bool(abs(steps.mean()) <= width)

    def summary(self, policy: Policy, cheapest: "ReplayStatistics", service_level: float) -> PolicyFigures:
        """Returns the policy's figures. Its executed extra cost is against the runs of the `cheapest` policy."""
        cycles = self.figures["cost"].shape[1]
        counted = _samples(np.ones(self.figures["cost"].shape))
        fields: dict[str, tuple[float, float | None]] = {name: self.ratio(name, counted) for name in _MEANS}
        for name in ("executed_cost", "orders_touched", *MEASURES):
            mean, width = self.ratio(name, counted)
            fields[name] = mean * cycles, width and width * cycles
        fields["fill_rate"] = self.ratio("served", self.samples("demand"))
        for kind, usual in (
            ("executed", cheapest.samples("executed_cost")),
            ("planned", self.samples("cheapest_cost")),
        ):
            ratio, width = self.ratio(f"{kind}_cost", usual)
            fields[f"{kind}_extra_cost"] = ratio - 1, width
        like = self.at_like_service(cheapest, service_level)
        ratio, width = self.ratio("orders_touched", cheapest.samples("orders_touched"))
        fields |= {
            "like_extra_cost": (like.extra_cost, like.width),
            "like_fill_rate": (like.fill_rate, None),
            "added_safety_stock": (like.added_stock, None),
            "orders_avoided": (1 - ratio, width),
        }
        values = {name: value for name, (value, _) in fields.items()}
        instability = {name: values.pop(name) for name in (*MEASURES, *_INDICES)}
        intervals = {name: width for name, (_, width) in fields.items()}
        return PolicyFigures(str(policy), policy.label, **values, instability=instability, intervals=intervals)

    def by_cycle(self) -> dict[str, Floats]:
        means = {name: values.mean(axis=0) for name, values in self.figures.items()}
        means["fill_rate"] = np.divide(
            means["served"], means["demand"], out=np.ones(len(means["cost"])), where=means["demand"] > 0
        )
        return {name: means[name] for name in ("cost", "fill_rate", "change", "orders_touched", *_MEANS)}


def _samples(values: Floats) -> Floats:
    if len(values) > 1:
        return values.sum(axis=1)
    blocks = np.array_split(values[0], min(_BLOCKS, values.shape[1]))
    return np.array([block.sum() for block in blocks]) * len(blocks)


def _ratio(above: Floats, below: Floats) -> tuple[float, float | None]:
    if not below.any():
        return 1.0, None
    ratio = float(above.sum() / below.sum())
    return ratio, half_width((above - ratio * below) / below.mean())


def half_width(samples: Floats) -> float | None:
    """Returns the half-width of Student's 95% interval for the mean, or None for a single sample."""
    from scipy.special import stdtrit

    if len(samples) < 2:
        return None
    return float(stdtrit(len(samples) - 1, 0.975) * samples.std(ddof=1) / np.sqrt(len(samples)))
