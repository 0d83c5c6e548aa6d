"""What replays and tunings return."""

from msgspec import Struct

from planning_core.mps.result import PlanRow
from planning_core.plant import Floats
from planning_core.schedule.instability import Measure


class Exposure(Struct, frozen=True, eq=False):
    """What it takes to work out a run with more safety stock. Shapes (items, cycles)."""

    level: Floats  # closing stock, less backlog
    demand: Floats
    error: Floats  # of the period's own forecast
    holding_cost: Floats
    lateness_cost: Floats


class Run(Struct, frozen=True, eq=False):
    """One policy on one path of demand."""

    figures: dict[str, Floats]  # by name, each of shape (cycles,)
    plans: list[Floats]  # by cycle, each of shape (items, periods)
    exposure: Exposure
    orders_by_distance: Floats  # (horizon,): touched so many periods ahead, summed over the cycles, like the next
    change_by_distance: Floats


class PolicyFigures(Struct, frozen=True, eq=False):
    """A policy's figures, as means over its runs."""

    policy: str  # as written on the command line
    label: str
    executed_cost: float
    executed_extra_cost: float  # against the cheapest policy, as a share
    planned_extra_cost: float  # against each cycle's cheapest plan
    fill_rate: float
    like_extra_cost: float  # against the cheapest policy, with the safety stock that gives both the next figure
    like_fill_rate: float
    added_safety_stock: float  # units, for that
    stock: float  # per cycle, like the next three
    stock_value: float
    write_off_value: float
    backlog: float
    orders_touched: float  # summed over the cycles
    orders_avoided: float  # as a share of the cheapest policy's
    instability: dict[str, float]  # each measure summed over the cycles, and each index's mean
    intervals: dict[str, float | None]  # by figure: the half-width of its 95% interval

    def figure(self, name: str) -> float:
        """Returns a figure by its name, which may be a measure's or an index's."""
        return self.instability[name] if name in self.instability else getattr(self, name)


class ReplayedPolicy(PolicyFigures, frozen=True, eq=False):
    closing_stock_value: float
    cycles: dict[str, Floats]  # by figure, each of shape (cycles,)
    executed: list[PlanRow]  # on the first path of demand, like the plans
    plans: list[Floats]
    orders_by_distance: Floats
    change_by_distance: Floats
    alike_in_cost: list[str]  # the policies that the intervals do not tell from this one, like the next
    alike_in_orders: list[str]


class TunedPolicy(PolicyFigures, frozen=True, eq=False):
    avoided: float  # the share of the cheapest policy's instability
    within: bool  # the limits on cost and fill rate; in a search, also by the trend of all the values tried


class ReplayScope(Struct, frozen=True, eq=False):
    demand: str  # its source
    horizon: int
    periods: tuple[str, ...]  # one for each cycle
    replications: int


class ReplayResult(ReplayScope, frozen=True, eq=False):
    actuals: Floats  # (items, cycles), of the first path
    reach: tuple[str, ...]  # every period that some cycle plans
    policies: list[ReplayedPolicy]


class TuningResult(ReplayScope, frozen=True, eq=False):
    measure: Measure
    policy: str  # the best λ or ε, perhaps with a short fence
    fence: str  # the best frozen fence
    confirmed: bool
    searched_on: str
    confirmed_on: str
    search: list[TunedPolicy]
    confirmation: list[TunedPolicy]
    verdict: str
