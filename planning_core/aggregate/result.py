"""An aggregate plan as the dashboard and the command line show it, and as the tables that release it."""

from collections.abc import Mapping
from typing import Literal, Self

import numpy as np
from msgspec import Struct, field, structs

from planning_core.aggregate.audit import AggregatePlan
from planning_core.aggregate.by_item import ByItem, WholeLoad
from planning_core.fulfilment.money import Money
from planning_core.mps.curve import Tradeoff
from planning_core.plant import Floats
from planning_core.tables import TABLES, Sheet, to_sheet
from planning_core.text import amount, listing
from planning_core.tolerances import MIN_DIVISOR, REPORTABLE

_SMALLEST_COST = 0.005  # that would be shown as more than 0.00


class Volume(Struct, frozen=True):
    type: str
    period: str
    quantity: float


class TypeRecord(Struct, frozen=True, eq=False):
    """One type's figures. Shapes (months,), with NaN where a figure does not apply."""

    demand: Floats
    effective_demand: Floats
    released: Floats
    quantity: Floats
    firm: Floats
    subcontracted: Floats
    stock: Floats
    regular_hours: Floats
    overtime_hours: Floats
    deliveries: Floats
    material: Floats


class ResourceRecord(Struct, frozen=True, eq=False):
    """One resource's figures. Shapes (months,), with firm orders; a machine's workers are NaN."""

    load: Floats
    regular: Floats
    overtime: Floats
    workers: Floats


class PlanSummary(Struct, frozen=True, eq=False, kw_only=True):
    cost: float
    costs: dict[str, float]
    change: float
    shortage: float
    faults: list[str]
    plan: list[Volume]  # those that are not 0
    by_type: dict[str, TypeRecord]
    by_resource: dict[str, ResourceRecord]
    revenue: float | None = None  # like the margin, only with selling prices
    margin: float | None = None
    money: Money | None = None
    load_with_parts: dict[str, WholeLoad] = field(default_factory=dict)

    @property
    def total(self) -> float:
        """Instability, under the name by which a Tradeoff knows it."""
        return self.change

    @property
    def overloads_by_parts(self) -> list[str]:
        """Sentences on the resources that have room for the products alone, and not for the parts too."""
        sentences = []
        for name, hours in self.load_with_parts.items():
            own = self.by_resource[name].load if name in self.by_resource else 0.0
            lack = hours.load - np.maximum(hours.available, own)
            if self.money and (months := [self.money.periods[t] for t in np.flatnonzero(lack > REPORTABLE)]):
                sentences.append(f"With the parts, {name} lacks up to {amount(lack.max())} hours in {listing(months)}.")
        return sentences

    @classmethod
    def of(cls, plan: AggregatePlan, by_item: ByItem) -> Self:
        money = by_item.money(plan)
        revenue = round(float(money.revenue.sum()), 6) if money.is_priced else None
        data, decisions, load = plan.data, plan.decisions, plan.schedule.load_by_route
        overtime = (load * plan.overtime / np.maximum(plan.load, MIN_DIVISOR)).sum(axis=1)  # shared by load
        has_material = ~np.isnan(data.material_cost)
        workers = np.where(data.crew[:, None] > 0, decisions.workers, np.nan)
        return cls(
            revenue=revenue,
            margin=None if revenue is None else revenue - plan.cost,
            money=money,
            load_with_parts=by_item.load(plan),
            cost=plan.cost,
            costs={kind: float(cost.sum()) for kind, cost in plan.monthly_costs.items() if cost.sum() > _SMALLEST_COST},
            change=plan.total,
            shortage=plan.shortage,
            faults=plan.faults(),
            plan=[
                Volume(data.types[i], data.months[t], float(decisions.make[i, t]))
                for i, t in np.argwhere(decisions.make)
            ],
            by_type={
                name: TypeRecord(
                    demand=data.demand[i],
                    effective_demand=data.need[i],
                    released=data.released.make[i],
                    quantity=decisions.make[i],
                    firm=data.firm[i],
                    subcontracted=decisions.subcontract[i],
                    stock=plan.stock[i],
                    regular_hours=load[i].sum(axis=0) - overtime[i],
                    overtime_hours=overtime[i],
                    deliveries=np.where(has_material[i], decisions.deliveries[i], np.nan),
                    material=np.where(has_material[i], plan.material[i], np.nan),
                )
                for i, name in enumerate(data.types)
            },
            by_resource={
                name: ResourceRecord(
                    plan.load[r] + data.firm_regular[r] + data.firm_overtime[r],
                    plan.regular[r] + data.firm_regular[r],
                    plan.overtime[r] + data.firm_overtime[r],
                    workers[r],
                )
                for r, name in enumerate(data.resources)
            },
        )


class GoalAttainment(Struct, frozen=True):
    goal: str
    unit: Literal["units", "hours", "cost"]
    under: float
    over: float


class HourWorth(Struct, frozen=True):
    """What one more regular hour saves, and for how many hours fewer and more that holds."""

    resource: str
    period: str
    worth: float
    fewer: float
    more: float


class AggregateResult(PlanSummary, frozen=True, eq=False, omit_defaults=True, kw_only=True):
    """The plan that the options chose."""

    model: str
    types: tuple[str, ...]
    periods: tuple[str, ...]  # the months
    lengths: Floats  # (months,): how many of the plant's periods each has
    notes: list[str]
    measured: bool  # whether there is a released plan to measure change against
    goals: list[GoalAttainment] | None = None  # of the goal models
    hour_worth: list[HourWorth] | None = None  # of the others
    curve: list[PlanSummary] | None = None

    def tradeoff(self) -> Tradeoff[PlanSummary]:
        """Returns the plans to choose from: the curve, or else this plan alone."""
        return Tradeoff(tuple(self.curve or [self]))


def released_tables(result: AggregateResult, plan: PlanSummary) -> dict[str, Sheet]:
    """Returns the tables that release a plan, which is the result itself or one from its curve."""

    def sheet(table: str, key: str, records: Mapping[str, TypeRecord | ResourceRecord]) -> Sheet:
        rows = [
            {key: name, "period": month, "periods": float(result.lengths[t])}
            | {column: None if np.isnan(line[t]) else float(line[t]) for column, line in structs.asdict(record).items()}
            for name, record in records.items()
            for t, month in enumerate(result.periods)
        ]
        return to_sheet(TABLES[table], rows)

    return {
        "volumes": sheet("volumes", "type", plan.by_type),
        "staffing": sheet("staffing", "resource", plan.by_resource),
    }
