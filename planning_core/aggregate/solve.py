"""The aggregate level as one function: a plant and options in, an AggregateResult out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from msgspec import structs

from planning_core.aggregate.audit import AggregatePlan
from planning_core.aggregate.by_item import ByItem
from planning_core.aggregate.monthly import Monthly, monthly
from planning_core.aggregate.options import AggregateOptions
from planning_core.aggregate.planner import Planner, decisions_held_by, types_that_strayed
from planning_core.aggregate.result import AggregateResult, GoalAttainment, PlanSummary, Volume
from planning_core.aggregate.type_data import Decisions, TypeData, type_data_of
from planning_core.plant import Floats, InputError, Plant
from planning_core.plant.deviation import deviation
from planning_core.plant.numbers import read_number
from planning_core.text import listing


def aggregate(
    plant: Plant, options: AggregateOptions, edits: Sequence[Volume] = (), *, with_curve: bool = False
) -> AggregateResult:
    """Returns the plan that the options ask for. It keeps the `edits`, which are volumes typed by hand."""
    view = monthly(plant)
    data, by_item = _checked_data(view, options), ByItem(plant, view)
    options = replace(options, service_level=options.service_level or read_number(plant.settings["service_level"]))
    by_goals, measured = options.model.startswith("goal"), not np.isnan(data.released.make).all()
    held = None if by_goals else decisions_held_by(options.way, data, options.frozen_months)
    planner = Planner(data, options)
    planner.load(data, _with_edits(data, held, edits))
    plan = planner.chosen()
    has_curve = with_curve and measured and options.way == "reference" and not by_goals

    notes = []
    if by_goals and not deviation(plant)[1]:
        notes.append("Demand has no deviation, so the service level has no effect. Give sd, or set demand_variation.")
    if measured and options.way == "exception" and not by_goals:
        if strayed := types_that_strayed(data):
            notes.append(f"Re-planned: {listing(strayed)} strayed too far.")
        else:
            notes.append("No type strayed far, so the released plan stands.")
    return AggregateResult(
        **structs.asdict(PlanSummary.of(plan, by_item)),
        model=options.model,
        types=data.types,
        periods=data.months,
        lengths=data.length,
        notes=notes,
        measured=measured,
        goals=_attainment(planner, plan) if by_goals else None,
        curve=[PlanSummary.of(corner, by_item) for corner in planner.curve()] if has_curve else None,
        hour_worth=None if by_goals else planner.worth_of_hours(),
    )


def _checked_data(view: Monthly, options: AggregateOptions) -> TypeData:
    """Returns the data by type and month, or raises an InputError if the model needs a table that is empty."""
    if options.model == "workforce" and not view.plant.tables["workforce"]:
        raise InputError.at("workforce", "this model needs the workforce table: each crew's resource, workers and wage")
    data = type_data_of(view, workforce=options.model == "workforce", subcontracting=options.subcontracting)
    if options.priced == "deliveries" and np.isnan(data.material_cost).all():
        cause = "deliveries can be priced only in the workforce model, for types with a material_cost"
        raise InputError.at("types", cause)
    return data


def _with_edits(data: TypeData, held: Decisions | None, edits: Sequence[Volume]) -> Decisions:
    undecided = np.full(data.need.shape, np.nan)
    held = held or Decisions(undecided, undecided, undecided, np.full(data.regular.shape, np.nan))
    make = held.make.copy()
    for edit in edits:
        if edit.type in data.types and edit.period in data.months:
            make[data.types.index(edit.type), data.months.index(edit.period)] = edit.quantity
    return replace(held, make=make)


def _attainment(planner: Planner, plan: AggregatePlan) -> list[GoalAttainment]:
    """Returns how far the plan lies under and over each goal, in the goals' order."""
    off_target = plan.ahead - planner.targets()
    gaps: dict[str, tuple[Literal["units", "hours", "cost"], Floats]] = {
        "horizon": ("units", off_target[:, -1]),
        "periods": ("units", off_target[:, :-1]),
        "capacity": ("hours", np.maximum(plan.overtime - plan.data.overtime, 0)),
        "cost": ("cost", np.array(plan.cost)),
    }
    attainments = []
    for goal in planner.options.goal_order:
        unit, gap = gaps[goal]
        under, over = (round(float(np.maximum(side, 0).sum()), 3) for side in (-gap, gap))
        attainments.append(GoalAttainment(goal, unit, under, over))
    return attainments
