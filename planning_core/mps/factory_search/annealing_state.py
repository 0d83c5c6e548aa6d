"""A schedule and its prices as the record arrays that the annealing loops work on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from planning_core.mps.goal import Goal, Solution
from planning_core.plant import Floats, Indices, Plant
from planning_core.plant.arrays import shifted
from planning_core.plant.factory import Factory
from planning_core.schedule.carry_over import without_idle_setups
from planning_core.schedule.instability import Measure, earlier_quantities, item_weights, order_charges, summed_measure
from planning_core.schedule.lot_sizes import smallest_lot
from planning_core.schedule.requirements import cumulative_net_demand, max_cumulative_production, most_owed_by_parts
from planning_core.schedule.schedule import Schedule

Records = Any  # a NumPy array with named fields


class State(NamedTuple):
    items: Records
    routes: Records
    uses: Records  # a route's rows on its resources, in the routes' order
    lines: Records  # of the bill, by line and period, in the parents' order
    stock: Records  # (items, periods)
    lots: Records  # (routes, periods)
    slots: Records  # (resources, periods)
    families: Records  # (changeovers, periods)
    volumes: Records  # (types, months) of the aggregate plan
    earlier: Records  # (items and then routes, periods, plans)
    rivals: Records  # (resources, most routes on one): each resource's routes, repeated to fill the row
    move: Records  # (1,): the move under way, with the carried setup that it has changed
    journal: Records  # its transfers, so that it can be undone
    queue: Records  # the items whose parts it has to adjust


def _records(shape: int | tuple[int, ...], **fields: ArrayLike) -> Records:
    """Returns an array with these fields, each broadcast to its shape. They are integers or floats, as given."""
    kinds = [(name, "i8" if np.asarray(values).dtype.kind in "biu" else "f8") for name, values in fields.items()]
    records = np.zeros(shape, dtype=kinds)
    for name, values in fields.items():
        records[name] = values
    return records


def state_of(
    plant: Plant, factory: Factory, measure: Measure, goal: Goal, price: float, start: Solution, seed: int
) -> State:
    """Returns the state of the start's lots, with every penalty at 0. `price` is that of instability, in money."""
    routes, bill, schedule = factory.routes, factory.bill, start.audit.schedule
    count, periods = plant.demand.shape
    of_route, resource = np.nonzero(factory.uses)
    by_parent = np.argsort(bill.parent, kind="stable")
    of_items, of_routes = plant.compared
    bands, is_smooth = plant.bands, summed_measure(measure) == "smooth"
    released, charge = zip(
        *(order_charges(view, measure) for view in (of_items, of_routes or plant.by_route)), strict=True
    )
    changeovers = factory.changeovers
    in_family = changeovers.members[:, of_route] & (changeovers.resource[:, None] == resource)
    life = np.where(bill.is_part, np.minimum(plant.shelf_life, periods), periods).astype(np.int64)
    has_lot = (schedule.lots > 0).astype(np.int64)
    return State(
        items=_records(
            count,
            **_ranges("route", routes.item, count),
            **_ranges("line", bill.parent[by_parent], count),
            lead=factory.lead,
            life=life,
            swing_cost=price * is_smooth * item_weights(plant, measure),
            type=np.where(bands.of_type.any(axis=0), bands.of_type.argmax(axis=0), -1) if bands else -1,
        ),
        routes=_records(
            len(routes.item),
            item=routes.item,
            **_ranges("use", of_route, len(routes.item)),
            smallest=smallest_lot(plant.by_route),
            multiple=plant.by_route.lot_multiple,
            largest=plant.by_route.max_lot,
            may_be_carried=factory.keeps_setup & (factory.uses.sum(axis=1) == 1),
            set_up_at_start=factory.set_up_at_start,
        ),
        uses=_records(
            len(of_route),
            resource=resource,
            run_time=routes.run_time[of_route, resource],
            setup_time=routes.setup_time[of_route, resource],
            family=np.arange(1, len(in_family) + 1) @ in_family - 1,
        ),
        lines=_records(bill.quantity.shape, part=bill.part[by_parent, None], quantity=bill.quantity[by_parent]),
        stock=_records(
            (count, periods),
            quantity=schedule.quantity,
            level=start.audit.stock - start.audit.backlog,
            expiring=_expiring(plant, factory, life, start),
            holding_cost=plant.holding_cost,
            backlog_cost=plant.backlog_cost,
            **_stock_limits(plant, goal, start),
            **dict.fromkeys(("rule_penalty", "shortage_penalty", "safety_penalty"), 0.0),
            released=released[0],
            order_cost=price * charge[0],
            month=bands.in_month.argmax(axis=1) if bands else 0,
        ),
        lots=_records(
            schedule.lots.shape,
            quantity=schedule.lots,
            unit_cost=plant.unit_cost[routes.item] + factory.run_cost[:, None],
            setup_cost=plant.setup_cost[routes.item] + factory.setup_cost[:, None],
            is_free=np.isnan(factory.fixed) & ~plant.is_fixed[routes.item],
            released=released[1],
            order_cost=price * charge[1],
        ),
        slots=_slots(plant, factory, goal, start),
        families=_records(
            (len(changeovers.resource), periods),
            lots=changeovers.members.astype(np.int64) @ has_lot,
            time=changeovers.time[:, None],
            cost=changeovers.cost[:, None],
        ),
        volumes=_volumes(plant, goal, start),
        earlier=_earlier(plant, measure, price),
        rivals=np.array(
            [np.resize(np.flatnonzero(on), factory.uses.sum(axis=0).max()) for on in factory.uses.T],
            dtype=np.int64,
            ndmin=2,
        ),
        move=_records(1, seed=seed, added=0.0, transfers=0, resource=-1, period=0, was_carried=-1),
        journal=_records(96, source=0, t=0, target=0, u=0, had=0.0, has=0.0, units=0.0),
        queue=np.zeros(24, dtype=np.int64),
    )


def schedule_of(factory: Factory, state: State, lots: Floats) -> Schedule:
    """Returns the schedule with these lots, and those of the state's carried setups that are possible."""
    carried, wished = np.zeros(lots.shape, dtype=bool), state.slots["carried"]
    for r, t in np.argwhere(wished >= 0):
        k = wished[r, t]
        if t:
            is_interrupted = wished[r, t - 1] == k and state.slots["lots"][r, t - 1] > 1
            carried[k, t] = lots[k, t] > 0 and lots[k, t - 1] > 0 and not is_interrupted
        else:
            carried[k, t] = lots[k, t] > 0 and factory.set_up_at_start[k]
    return Schedule.carrying(factory, lots, without_idle_setups(factory, lots > 0, carried))


def _ranges(name: str, owners: ArrayLike, count: int) -> dict[str, ArrayLike]:
    """Returns where each owner's entries begin and end, in a list that is sorted by owner."""
    bounds = np.searchsorted(owners, np.arange(count + 1))
    return {f"first_{name}": bounds[:-1], f"end_{name}": bounds[1:]}


def _stock_limits(plant: Plant, goal: Goal, start: Solution) -> dict[str, Floats]:
    """Returns the levels that stock must keep to. Where the goal accepts the start's lack of service, so do they."""
    level = start.audit.stock - start.audit.backlog

    def floor(criterion: Any, wanted: Floats) -> Floats:
        is_accepted = criterion in goal.limits and start.score[criterion] <= goal.limits[criterion] * (1 + 1e-9) + 1e-6
        return np.where(plant.before_first_free_period | is_accepted, np.minimum(wanted, level), wanted)

    safety = plant.safety_stock
    on_time = floor("shortage", np.where(plant.may_be_late, -np.inf, 0.0))
    safe = floor("below_safety", np.where(safety > 0, safety, -np.inf))
    return {
        "least": -most_owed_by_parts(plant),
        "most": max_cumulative_production(plant.by_arrival) - cumulative_net_demand(plant),
        "on_time": on_time,
        "safe": safe,
        "target": np.where(np.isfinite(safe), safe, np.where(np.isfinite(on_time), on_time, 0.0)),
    }


def _expiring(plant: Plant, factory: Factory, life: Indices, start: Solution) -> Floats:
    """Returns each period's stock less what is used within its shelf life. Above 0, some of it expires.

    This is for parts, whose use depends on the plan; a product's shelf life is a limit on its stock. What expires in
    the start is opening stock or receipts, and is let pass.
    """
    used = (plant.demand + factory.bill.usage(start.audit.quantity)).cumsum(axis=1)
    return np.minimum(start.audit.stock - start.audit.backlog + used - shifted(used, -life, np.inf), 0.0)


def _slots(plant: Plant, factory: Factory, goal: Goal, start: Solution) -> Records:
    schedule = start.audit.schedule
    uncarried = Schedule.carrying(factory, schedule.lots, np.zeros(schedule.lots.shape, dtype=bool))
    single = factory.uses & (factory.uses.sum(axis=1, keepdims=True) == 1)
    numbers = np.arange(1, len(single) + 1)[:, None] * schedule.carried
    granted = np.maximum(np.minimum(plant.overtime, plant.granted_overtime), start.audit.overtime)
    return _records(
        plant.regular.shape,
        time=uncarried.load,  # as if no setup were carried
        lots=factory.uses.T.astype(np.int64) @ (schedule.lots > 0),
        carried=single.T.astype(np.int64) @ numbers - 1,  # the route that is wished to be; -1 for none
        keeps_setup=(single & factory.keeps_setup[:, None]).any(axis=0)[:, None],
        regular=plant.regular,
        available=plant.regular + (granted if "extra_overtime" in {*goal.limits, *goal.weights} else plant.overtime),
        overtime_cost=plant.overtime_cost,
        penalty=0.0,
        load=0.0,
        cost=0.0,
    )


def _volumes(plant: Plant, goal: Goal, start: Solution) -> Records:
    if not (bands := plant.bands) or "off_aggregate" not in {*goal.limits, *goal.weights}:
        shape = bands.planned.shape if bands else (0, 0)
        return _records(shape, made=0.0, lower=-np.inf, upper=np.inf, penalty=0.0)
    made = bands.volumes(start.audit.quantity)
    lower, upper = bands.lower, np.maximum(bands.upper, bands.lower)
    if start.score["off_aggregate"] <= goal.limits.get("off_aggregate", -1.0) * (1 + 1e-9) + 1e-6:
        lower, upper = np.minimum(lower, made), np.maximum(upper, made)
    return _records(made.shape, made=made, lower=lower, upper=upper, penalty=0.0)


def _earlier(plant: Plant, measure: Measure, price: float) -> Records:
    """Returns the earlier quantities, with the price of a unit's distance from each."""
    of_items, of_routes = plant.compared
    found = [earlier_quantities(view, measure) for view in (of_items, of_routes or plant.by_route)]
    plans = max(len(quantity) for quantity, _ in found) if price else 0

    def stacked(which: int) -> Floats:
        padded = [np.pad(both[which], ((plans, 0), (0, 0), (0, 0)))[len(both[which]) :] for both in found]
        return np.concatenate(padded, axis=1).transpose(1, 2, 0)

    return _records(stacked(0).shape, quantity=stacked(0), price=price * stacked(1))
