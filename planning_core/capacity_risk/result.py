"""Reservations as the dashboard and the command line show them, and as the tables that hand one over."""

from collections.abc import Sequence

from msgspec import Struct

from planning_core.mps.result import Status
from planning_core.plant import Floats
from planning_core.tables import TABLES, Sheet, to_sheet
from planning_core.text import money


class Evaluation(Struct, frozen=True, eq=False):
    """How a reservation fares on fresh draws of demand. The first four figures are costs."""

    mean: float
    deviation: float
    worst_twentieth: float
    worst: float
    fill_rate: float
    service_level: float  # the share of items and periods that are fully served
    costs: Floats  # (draws,)


class ResourceHours(Struct, frozen=True, eq=False):
    """One resource's hours. Shapes (periods,)."""

    stage: int  # from 1
    reserved: Floats
    cushion: Floats  # the part of that beyond the mean load
    overtime: Floats
    regular: Floats


class ReservedHours(Struct, frozen=True):
    family: str
    resource: str
    period: str
    sub_period: int  # from 1
    hours: float


class ReservationPlan(Struct, frozen=True, eq=False, omit_defaults=True):
    model: str
    label: str
    status: Status
    gap: float
    cost: float
    violations: list[str]
    judged: Evaluation
    periods: tuple[str, ...]
    resources: dict[str, ResourceHours]
    safety_stock: dict[str, float]  # each item's largest
    safety_stock_by_period: dict[str, Floats]
    reservations: list[ReservedHours]
    scenarios: int | None = None  # of the stochastic and regret models
    worst_regret: float | None = None
    least_regret: float | None = None


class CapacityRiskResult(Struct, frozen=True, eq=False):
    deviation_from: str  # in words; empty if demand is certain
    plans: list[ReservationPlan]


def lowest_mean_cost(plans: Sequence[ReservationPlan]) -> ReservationPlan:
    return min(plans, key=lambda plan: plan.judged.mean)


def reservation_sentence(plans: Sequence[ReservationPlan], currency: str) -> str:
    """Returns what the best plan saves against the first, which is the deterministic one."""
    best = lowest_mean_cost(plans)
    met = f"meets {best.judged.fill_rate:.2%} of demand"
    if best is plans[0]:
        return f"Reserving for the forecast alone is cheapest on average, and {met}."
    saving = money(plans[0].judged.mean - best.judged.mean, currency)
    return f"{best.label} saves {saving} on average against reserving for the forecast alone, and {met}."


def handed_tables(plan: ReservationPlan) -> dict[str, Sheet]:
    """Returns the tables that hand the plan's overtime and safety stock to the master schedule."""
    overtime = [
        {"resource": name, "period": period, "overtime": round(hours, 4)}
        for name, resource in plan.resources.items()
        for period, hours in zip(plan.periods, resource.overtime.tolist(), strict=True)
    ]
    stocks = [
        {"item": item, "period": period, "safety_stock": units}
        for item, by_period in plan.safety_stock_by_period.items()
        for period, units in zip(plan.periods, by_period.tolist(), strict=True)
        if units
    ]
    return {"reserves": to_sheet(TABLES["reserves"], overtime), "cushions": to_sheet(TABLES["cushions"], stocks)}
