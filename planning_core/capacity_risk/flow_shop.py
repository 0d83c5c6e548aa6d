"""The plant as families that flow through stages, and its scenarios of demand."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from planning_core.aggregate.monthly import by_group, groups
from planning_core.disaggregate.splitter import family_names
from planning_core.plant import Floats, Indices, Plant
from planning_core.plant.deviation import deviation
from planning_core.plant.lost_sales import lost_sale_prices, well_above_cost
from planning_core.plant.numbers import read_number
from planning_core.tables.handovers import with_aggregate_plan
from planning_core.tolerances import FLOAT_ERROR, MIN_DIVISOR, ROUNDOFF, SAME

_MOST_FLOWS = 500  # items x sub-periods
TREE_CELLS = 6  # up to 729 scenarios


@dataclass(frozen=True, eq=False)
class FlowShop:
    items: tuple[str, ...]
    families: tuple[str, ...]
    resources: tuple[str, ...]
    periods: tuple[str, ...]
    family: Indices  # by item
    stage: Indices  # by resource, from 0
    steps: int  # sub-periods in a period
    # by item and period
    demand: Floats
    sd: Floats
    supply: Floats  # opening stock and receipts
    unit_cost: Floats
    holding_cost: Floats
    lost_cost: Floats
    run_time: Floats  # by item and resource
    setup_time: Floats  # by family and resource
    setup_cost: Floats  # by family, stage and sub-period
    # by resource and sub-period
    regular: Floats
    overtime: Floats
    overtime_cost: Floats

    @property
    def stages(self) -> int:
        return self.setup_cost.shape[1]

    def by_period(self, values: Floats) -> Floats:
        return values.reshape(*values.shape[:-1], len(self.periods), self.steps).sum(axis=-1)

    def sizes(self) -> Floats | None:
        """Returns each item's size if, within every family, run times are in proportion to sizes; else None."""
        size = self.run_time.sum(axis=1)
        rates = by_group(self.family, self.run_time) / np.maximum(by_group(self.family, size), MIN_DIVISOR)[:, None]
        return (
            size if np.allclose(size[:, None] * rates[self.family], self.run_time, rtol=SAME) and size.all() else None
        )

    def averaged(self) -> "FlowShop | None":
        """Returns the shop with run times made proportional within families, which guides the search in a large one.

        None if the shop is small, or they are proportional already.
        """
        if self.stages == 1 or self.sizes() is not None or self.regular.shape[1] * len(self.items) <= _MOST_FLOWS:
            return None
        size = np.maximum(self.run_time.sum(axis=1), SAME * self.run_time.max())
        load = by_group(self.family, (self.run_time + FLOAT_ERROR) * (self.demand.sum(axis=1) + ROUNDOFF)[:, None])
        shares = load * (by_group(self.family, self.run_time) > 0) / load.sum(axis=1, keepdims=True)
        return replace(self, run_time=size[:, None] * shares[self.family])


def flow_shop_of(plant: Plant) -> FlowShop:
    """Returns the shop, with the crew and the subcontracting of an aggregate plan that the master schedule follows."""
    plant = with_aggregate_plan(plant.for_upper_levels) if plant.bands else plant.for_upper_levels
    families, family = groups(family_names(plant))
    places = {row["resource"]: row["stage"] for row in sorted(plant.tables["routings"], key=lambda row: row["stage"])}
    stage = np.unique([places[name] for name in plant.resources], return_inverse=True)[1].astype(np.intp)
    stages = int(stage.max(initial=0)) + 1
    steps = int(read_number(plant.settings["sub_periods"] or "0")) or (1 if stages == 1 else max(7, stages))
    listed = {row["family"]: row["setup_cost"] for row in plant.tables["families"]}
    of_items = by_group(family, plant.setup_cost)
    setups = np.array(
        [
            np.full(len(costs), listed[name]) if name in listed else costs / stages
            for name, costs in zip(families, of_items, strict=True)
        ]
    )
    visits = np.array(
        [by_group(family, plant.run_time + plant.setup_time)[:, stage == k].any(axis=1) for k in range(stages)]
    ).T
    visits[:, -1] |= ~visits.any(axis=1)
    setup_cost = np.repeat(visits[:, :, None] * setups[:, None, :], steps, axis=2)

    wanted = by_group(family, plant.demand)
    per_unit = setup_cost.max(axis=2).sum(axis=1) / np.maximum(
        np.where(wanted > 0, wanted, np.inf).min(axis=1), ROUNDOFF
    )
    lost = lost_sale_prices(plant, well_above_cost(plant, plant.unit_cost.max(axis=1) + per_unit[family]))
    first = np.arange(len(plant.periods)) == 0
    return FlowShop(
        items=plant.items,
        families=families,
        resources=plant.resources,
        periods=plant.periods,
        family=family,
        stage=stage,
        steps=steps,
        demand=plant.demand + first * np.maximum(-plant.on_hand, 0)[:, None],
        sd=deviation(plant)[0],
        supply=plant.receipts + first * np.maximum(plant.on_hand, 0)[:, None],
        unit_cost=plant.unit_cost,
        holding_cost=plant.holding_cost,
        lost_cost=lost[:, None] * np.ones(len(first)),
        run_time=plant.run_time,
        setup_time=by_group(family, plant.setup_time),
        setup_cost=setup_cost,
        regular=np.repeat(plant.regular / steps, steps, axis=1),
        overtime=np.repeat(plant.overtime / steps, steps, axis=1),
        overtime_cost=np.repeat(plant.overtime_cost, steps, axis=1),
    )


@dataclass(frozen=True, eq=False)
class Scenarios:
    demand: Floats  # by scenario, item and period
    chance: Floats

    @property
    def mean(self) -> Floats:
        return np.tensordot(self.chance, self.demand, 1)


def scenarios(shop: FlowShop, count: int | None, seed: int) -> Scenarios:
    """Returns the three-point tree where it is small and no count is asked for; else a sample in mirrored pairs."""
    uncertain = shop.sd > 0
    if not uncertain.any() or (uncertain.sum() <= TREE_CELLS and count in (None, 3 ** uncertain.sum())):
        points = np.array(list(product((-2.0, 0.0, 2.0), repeat=int(uncertain.sum()))))
        steps = np.zeros((len(points), *shop.sd.shape))
        steps[:, uncertain] = points
        return Scenarios(np.maximum(shop.demand + steps * shop.sd, 0), np.where(points, 0.16, 0.68).prod(axis=1))
    count = count or 50
    steps = _normal(np.random.default_rng([seed, 0]), ((count + 1) // 2, *shop.sd.shape))
    return Scenarios(
        np.maximum(shop.demand + np.vstack([steps, -steps])[:count] * shop.sd, 0), np.full(count, 1 / count)
    )


def fresh_draws(shop: FlowShop, count: int, seed: int) -> Floats:
    """Returns demand that is independent of every scenario. Shape (draws, items, periods)."""
    return np.maximum(shop.demand + _normal(np.random.default_rng([seed, 1]), (count, *shop.sd.shape)) * shop.sd, 0)


def _normal(random: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    return np.clip(random.standard_normal(shape), -3, 3)
