"""The aggregate models' data by type and month, derived from the items."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planning_core.aggregate.monthly import Monthly, by_group, groups, mean_by_group
from planning_core.plant import Flags, Floats
from planning_core.plant.numbers import read_number
from planning_core.schedule.requirements import cumulative_net_demand, cumulative_requirement
from planning_core.tables.handovers import released_monthly_values, volumes_to_plan


@dataclass(frozen=True, eq=False)
class Decisions:
    """All that a plan chooses. NaN marks what is open."""

    make: Floats  # by type and month, like the next two
    subcontract: Floats
    deliveries: Floats
    workers: Floats  # by resource and month


@dataclass(frozen=True, eq=False)
class TypeData:
    types: tuple[str, ...]
    months: tuple[str, ...]
    resources: tuple[str, ...]
    length: Floats
    # by type and month
    demand: Floats
    sd: Floats
    need: Floats  # effective demand: netted item by item, so that one item's stock never serves another
    leftover: Floats  # stock if exactly the need is made
    spare: Floats  # the part of that above safety stock
    firm: Floats  # what firm and started orders make, on top of the plan
    room: Floats
    may_be_late: Flags
    unit_cost: Floats
    holding_cost: Floats
    backlog_cost: Floats
    material_holding: Floats
    # by type; NaN where there is no such choice
    opening: Floats
    closing_stock: Floats
    setup_cost: Floats  # 0, except where a study plans families in place of types
    subcontract_cost: Floats
    material_cost: Floats
    material: Floats
    hours: Floats  # by resource too
    # by resource and month
    regular: Floats  # like overtime, what firm and started orders leave of today's crew's hours
    overtime: Floats
    firm_regular: Floats  # and what they take
    firm_overtime: Floats
    regular_cost: Floats
    overtime_cost: Floats
    wage: Floats
    # by resource
    crew: Floats  # the workers behind `regular`; 0 for a machine
    workers: Floats  # at the start
    closing_workers: Floats
    hiring_cost: Floats
    layoff_cost: Floats

    storage: float
    released: Decisions
    expected_stock: Floats  # by the released plan, at the end of each month

    def manned(self, workers: Floats) -> Floats:
        """Returns the workers as a share of today's crew, and 1 for a machine. Shapes (resources, months)."""
        crew = self.crew[:, None]
        return np.where(crew > 0, workers / np.where(crew > 0, crew, 1), 1)


def type_data_of(view: Monthly, *, workforce: bool, subcontracting: bool = True) -> TypeData:
    """Returns the data by type and month. Without `workforce` it has no crews, materials, subcontractors or storage."""
    plant = view.plant
    types, group = groups(plant.types)
    cycle_stock = view.cycle_stock[:, None] if plant.settings["cycle_stock"].lower() == "yes" else 0.0
    wanted, due = (
        plant.demand.sum(axis=1),
        cumulative_requirement(replace(plant, safety_stock=plant.safety_stock + cycle_stock)),
    )
    leftover = due - cumulative_net_demand(plant)

    def column(table: str, name: str, blank: float = 0.0) -> Floats:
        key, names = ("type", types) if table == "types" else ("resource", plant.resources)
        rows = plant.tables.get(table, ()) if workforce or name == "closing_stock" else ()
        values: dict[str, Any] = {row[key]: row[name] for row in rows}
        return np.array([blank if values.get(label) is None else values[label] for label in names], dtype=float)

    def released(name: str) -> Floats:
        return released_monthly_values(plant, "volumes", types, plant.periods, name) * (
            1 if name == "stock" else view.length
        )

    never_late = ~plant.may_be_late | (plant.safety_stock > 0)
    storage = plant.settings.get("storage_limit") if workforce else ""
    crew = column("workforce", "workers")
    return TypeData(
        types=types,
        months=plant.periods,
        resources=plant.resources,
        length=view.length,
        demand=by_group(group, plant.demand),
        sd=np.sqrt(by_group(group, np.nan_to_num(plant.sd) ** 2)),
        need=by_group(group, np.diff(due, axis=1, prepend=0)),
        leftover=by_group(group, leftover),
        spare=by_group(group, leftover - plant.safety_stock),
        firm=by_group(group, plant.firm_output),
        room=by_group(group, np.maximum(plant.max_stock[:, None] - leftover, 0)),
        may_be_late=by_group(group, never_late.astype(float)) == 0,
        unit_cost=mean_by_group(group, plant.unit_cost, wanted),
        holding_cost=mean_by_group(group, plant.holding_cost, wanted),
        backlog_cost=mean_by_group(group, plant.backlog_cost, wanted),
        material_holding=column("types", "material_holding_cost")[:, None] * view.length,
        opening=by_group(group, plant.on_hand),
        closing_stock=column("types", "closing_stock"),
        setup_cost=np.zeros(len(types)),
        subcontract_cost=column("types", "subcontract_cost", np.nan) * (1 if subcontracting else np.nan),
        material_cost=column("types", "material_cost", np.nan),
        material=column("types", "material_on_hand"),
        hours=mean_by_group(group, plant.run_time, wanted) * (1 + read_number(plant.settings["hours_margin"])),
        regular=plant.regular,
        overtime=plant.overtime,
        firm_regular=plant.firm_regular,
        firm_overtime=plant.firm_overtime,
        regular_cost=np.where(crew[:, None] > 0, 0.0, plant.regular_cost),  # a crew's regular hours are paid as wages
        overtime_cost=plant.overtime_cost,
        wage=column("workforce", "wage")[:, None] * view.length,
        crew=crew,
        workers=crew,
        closing_workers=column("workforce", "closing_workers", np.nan),
        hiring_cost=column("workforce", "hiring_cost"),
        layoff_cost=column("workforce", "layoff_cost"),
        storage=read_number(storage) if storage else np.inf,
        released=Decisions(
            volumes_to_plan(plant, types, plant.periods, view.length, by_group(group, plant.firm_output)),
            released("subcontracted"),
            released("deliveries"),
            released_monthly_values(plant, "staffing", plant.resources, plant.periods, "workers"),
        ),
        expected_stock=released("stock"),
    )
