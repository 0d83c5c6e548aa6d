"""The baseline for capacity risk: Aghezzaf's models as printed, with every scenario in one program, on HiGHS.

python -m benchmarks.printed_capacity ours|printed CASE MODEL GAP SECONDS   prints a JSON line.
"""

import json
import sys
from statistics import NormalDist
from typing import Any

import numpy as np

from benchmarks.generate import generate
from data.generate import build
from planning_core import read_plant
from planning_core.capacity_risk.flow_shop import FlowShop, Scenarios, flow_shop_of, scenarios
from planning_core.capacity_risk.options import ReservationOptions
from planning_core.capacity_risk.reserve import reserve_all
from planning_core.files.examples import example_folder
from planning_core.plant import Floats
from planning_core.runner import Runner
from planning_core.serialisation import plain_data
from planning_core.solvers import highs
from planning_core.solvers.builder import Builder, CompiledModel
from planning_core.studies.robust_capacity import instance


class Printed(Builder):
    """Numbers in comments are the paper's. Ours adds setup times to (1), and so does this."""

    def __init__(self, shop: FlowShop, tree: Scenarios, theta: float | None = None) -> None:
        super().__init__()
        self.shop, self.rows = shop, list[Any]()
        setup = self.variable("setup", shop.setup_cost.shape, 1, integer=True)
        overtime = self.variable("overtime", shop.overtime.shape, shop.overtime)  # (2)
        self.reserved = self.variable("reserved", (len(shop.families), *shop.regular.shape))
        for r, t in np.ndindex(overtime.shape):
            setups = setup[:, shop.stage[r], t]
            taken = self.total((1, self.reserved[:, r, t]), (shop.setup_time[:, r], setups), (-1, overtime[r, t]))
            self.rows.append(taken <= float(shop.regular[r, t]))  # (1)
            most = float(shop.regular[r, t] + shop.overtime[r, t])
            self.rows += [q <= most * y for q, y in zip(self.reserved[:, r, t], setups, strict=True)]  # (3)
        self.cost = [(shop.setup_cost, setup), (shop.overtime_cost, overtime)]
        for s, (demand, chance) in enumerate(zip(tree.demand, tree.chance, strict=True)):
            made, stock = self._scenario(s, demand, chance, may_lose=theta is None)
        if theta is not None:
            self._cushion(made, stock, theta)

    def _scenario(self, s: int, demand: Floats, chance: float, *, may_lose: bool) -> tuple[Any, Any]:
        shop = self.shop
        flow = self.variable(f"flow{s}", (len(shop.items), shop.stages, shop.regular.shape[1]))
        stock = self.variable(f"stock{s}", demand.shape)
        lost = self.variable(f"lost{s}", demand.shape, demand * may_lose)
        made = flow[:, -1].reshape(*demand.shape, shop.steps)
        for k, r, t in np.ndindex(self.reserved.shape):  # (4)
            own = shop.family == k
            load = self.total((shop.run_time[own, r], flow[own, shop.stage[r], t]), (-1, self.reserved[k, r, t]))
            self.rows.append(load <= 0)
        for j, stage, t in np.ndindex(flow.shape):  # (5)
            if stage:
                self.rows.append(self.total((1, flow[j, stage - 1, :t]), (-1, flow[j, stage, : t + 1])) >= 0)
        for j, w in np.ndindex(demand.shape):  # (12)
            flows = self.total((1, made[j, w]), (1, stock[j, :w][-1:]), (-1, stock[j, w]), (1, lost[j, w]))
            self.rows.append(flows == float(demand[j, w] - shop.supply[j, w]))
        prices = (shop.unit_cost[:, :, None], shop.holding_cost, shop.lost_cost)
        self.cost += [(chance * price, units) for price, units in zip(prices, (made, stock, lost), strict=True)]
        return made, stock

    def _cushion(self, made: Any, stock: Any, theta: float) -> None:
        shop, periods = self.shop, len(self.shop.periods)
        run = self.variable("run", (len(shop.items), periods, periods), np.triu(np.ones(periods)), integer=True)
        last = np.flatnonzero(shop.stage == shop.stages - 1)[0]
        hours = shop.by_period(shop.regular + shop.overtime)[last]
        for j, v in np.ndindex(shop.demand.shape):
            for w in range(v, periods):  # (25)
                covered = shop.demand[j, v : w + 1].sum() + theta * np.sqrt((shop.sd[j, v : w + 1] ** 2).sum())
                spare = self.total((1, made[j, v]), (1, stock[j, :v][-1:]), (-covered, run[j, v, w]))
                self.rows.append(spare >= -float(shop.supply[j, v]))
            self.rows.append(self.total((1, run[j, : v + 1, v:])) == 1)  # (26)
            self.rows.append(self.total((shop.run_time[j, last], made[j, v]), (-hours[v], run[j, v, v:])) <= 0)  # (27)

    def _printed(self) -> list[Any]:
        return self.rows

    def finished(self) -> CompiledModel:
        self.constrain(self._printed)
        return self.compiled(cost=self.total(*self.cost))


def printed(shop: FlowShop, options: ReservationOptions) -> dict[str, float | None]:
    if options.model == "cushion":
        theta = NormalDist().inv_cdf(options.service_level or 0.95)
        model = Printed(shop, Scenarios(shop.demand[None], np.ones(1)), theta).finished()
    else:
        model = Printed(shop, scenarios(shop, options.scenarios, options.seed)).finished()
    engine = highs.loaded(model.program, {"time_limit": options.time_limit, "mip_rel_gap": options.gap})
    cost = model.objectives["cost"]
    engine.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
    engine.run()
    value, bound = engine.getInfo().objective_function_value, engine.getInfo().mip_dual_bound
    return {"cost": value, "gap": 1 - max(bound, 0) / value} if np.isfinite(value) else {"cost": None, "gap": None}


def shop_of(case: str) -> FlowShop:
    if case == "one-item":
        return instance(0.75, 25, 0, 0)
    if case == "film":
        return flow_shop_of(read_plant(example_folder("film")))
    tables = generate(100, 13, resources=4 if case == "100-families-4-resources" else 1, seed=1)
    tables["items"] = [(row[0], *row[2:]) for row in tables["items"]]  # so that each item is a family
    return flow_shop_of(build({**tables, "settings": [("name", "value"), ("demand_variation", 0.2)]}))


if __name__ == "__main__":
    method, case, name, gap, seconds = sys.argv[1:]
    given = shop_of(case)
    asked = ReservationOptions(name, gap=float(gap), time_limit=float(seconds))  # type: ignore[arg-type]
    with Runner() as runner:
        found = printed(given, asked) if method == "printed" else plain_data(reserve_all(given, [asked], runner)[0])
    print(json.dumps({key: found[key] for key in ("cost", "gap")}))
