"""The aggregate plan as JSON, and as the tables that release it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planning_core.aggregate.audit import AggregatePlan
from planning_core.aggregate.monthly import monthly
from planning_core.aggregate.planner import AggregateOptions, Planner, decisions_held_by, types_that_strayed
from planning_core.aggregate.type_data import Decisions, TypeData, type_data_of
from planning_core.plant import Floats, InputError, Plant
from planning_core.plant.deviation import deviation
from planning_core.plant.numbers import read_number
from planning_core.runner import Json
from planning_core.tables import TABLES, Sheet, to_sheet
from planning_core.text import listing
from planning_core.tolerances import MIN_DIVISOR

Edit = tuple[str, str, float]  # type, month and quantity


def aggregate(plant: Plant, rules: AggregateOptions, edits: Sequence[Edit] = (), *, with_curve: bool = False) -> Json:
    if rules.model == "workforce" and not plant.tables["workforce"]:
        raise InputError.at("workforce", "this model needs the workforce table: each crew's resource, workers and wage")
    data = type_data_of(monthly(plant), workforce=rules.model == "workforce", subcontracting=rules.subcontracting)
    if rules.priced == "deliveries" and np.isnan(data.material_cost).all():
        raise InputError.at(
            "types", "deliveries can be priced only in the workforce model, for types with a material_cost"
        )
    by_goals, notes = rules.model.startswith("goal"), []
    rules = replace(rules, service_level=rules.service_level or read_number(plant.settings["service_level"]))
    measured = not np.isnan(data.released.make).all()
    if measured and rules.way == "exception" and not by_goals:
        strayed = types_that_strayed(data)
        notes = [
            f"Re-planned: {listing(strayed)} strayed too far."
            if strayed
            else "No type strayed far, so the released plan stands."
        ]
    if by_goals and not deviation(plant)[1]:
        notes = ["Demand has no deviation, so the service level has no effect. Give sd, or set demand_variation."]
    planner = Planner(data, rules)
    planner.load(
        data, _with_edits(data, None if by_goals else decisions_held_by(rules.way, data, rules.frozen_months), edits)
    )
    plan = planner.chosen()
    found = {"model": rules.model, "types": data.types, "periods": data.months, "lengths": data.length.tolist()}
    found |= {"notes": notes, "measured": measured, **describe(plan)}
    if by_goals:
        return {**found, "goals": _attainment(planner, plan)}
    plans = planner.curve() if with_curve and measured and rules.way == "reference" else []
    return {**found, "hour_worth": planner.worth_of_hours(), **({"curve": list(map(describe, plans))} if plans else {})}


def _with_edits(data: TypeData, held: Decisions | None, edits: Sequence[Edit]) -> Decisions:
    blank = data.need * np.nan
    held = held or Decisions(blank, blank, blank, data.regular * np.nan)
    make = held.make.copy()
    for name, month, quantity in edits:
        if name in data.types and month in data.months:
            make[data.types.index(name), data.months.index(month)] = quantity
    return replace(held, make=make)


def describe(plan: AggregatePlan) -> Json:
    data, decisions = plan.data, plan.decisions
    stocked, load = ~np.isnan(data.material_cost), plan.schedule.load_by_route
    extra = (load * plan.overtime / np.maximum(plan.load, MIN_DIVISOR)).sum(axis=1)  # shared by load
    by_type = {
        "demand": data.demand,
        "effective_demand": data.need,
        "released": data.released.make,
        "quantity": decisions.make,
        "subcontracted": decisions.subcontract,
        "stock": plan.stock,
        "regular_hours": load.sum(axis=1) - extra,
        "overtime_hours": extra,
        "deliveries": np.where(stocked[:, None], decisions.deliveries, np.nan),
        "material": np.where(stocked[:, None], plan.material, np.nan),
    }
    workers = np.where(data.crew[:, None] > 0, decisions.workers, np.nan)
    by_resource = {"load": plan.load, "regular": plan.regular, "overtime": plan.overtime, "workers": workers}

    def lines(names: Sequence[str], grids: dict[str, Floats]) -> Json:
        return {
            name: {key: [None if np.isnan(v) else v for v in grid[k].tolist()] for key, grid in grids.items()}
            for k, name in enumerate(names)
        }

    return {
        "cost": plan.cost,
        "costs": {kind: float(cost.sum()) for kind, cost in plan.monthly_costs.items() if cost.sum() > 5e-3},
        "change": plan.total,
        "shortage": plan.shortage,
        "faults": plan.faults(),
        "plan": [
            {"type": data.types[i], "period": data.months[t], "quantity": float(decisions.make[i, t])}
            for i, t in np.argwhere(decisions.make)
        ],
        "by_type": lines(data.types, by_type),
        "by_resource": lines(data.resources, by_resource),
    }


def _attainment(planner: Planner, plan: AggregatePlan) -> list[Json]:
    data, off = plan.data, plan.ahead - planner.targets()
    gaps = {
        "horizon": ("units", off[:, -1]),
        "periods": ("units", off[:, :-1]),
        "capacity": ("hours", np.maximum(plan.overtime - data.overtime, 0)),
        "cost": ("cost", np.array(plan.cost)),
    }
    return [
        {
            "goal": goal,
            "unit": gaps[goal][0],
            **{
                side: round(float(np.maximum(sign * gaps[goal][1], 0).sum()), 3)
                for side, sign in (("under", -1), ("over", 1))
            },
        }
        for goal in planner.rules.goal_order
    ]


def released_tables(answer: Json, plan: Json) -> dict[str, Sheet]:
    """`plan` is the answer itself, or one from its curve."""

    def sheet(table: str, key: str, lines: Json) -> Sheet:
        rows = [
            {key: name, "period": month, "periods": length, **{column: values[t] for column, values in own.items()}}
            for name, own in lines.items()
            for t, (month, length) in enumerate(zip(answer["periods"], answer["lengths"], strict=True))
        ]
        return to_sheet(TABLES[table], rows)

    return {
        "volumes": sheet("volumes", "type", plan["by_type"]),
        "staffing": sheet("staffing", "resource", plan["by_resource"]),
    }
