from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from benchmarks.printed_capacity import printed
from planning_core import solve
from planning_core.capacity_risk.flow_shop import flow_shop_of, scenarios
from planning_core.capacity_risk.options import ReservationOptions
from planning_core.capacity_risk.recourse import Recourse, Reservation
from planning_core.capacity_risk.reserve import ideal_costs, reserve_all
from planning_core.capacity_risk.result import handed_tables
from planning_core.plant.deviation import deviation
from planning_core.runner import Runner
from planning_core.tables import build_plant, to_sheets
from tests.plants import plant_of, table

MODELS = ("deterministic", "cushion", "stochastic", "regret")
# One period. A unit costs 2 to reserve as overtime, and 20 to lose. Demand is 80, 100 or 120.
NEWSVENDOR = {
    "items": "item,holding_cost,lost_sale_cost|A,1,20",
    "demand": "item,period,quantity,sd|A,1,100,10",
    "routings": "item,resource,run_time|A,M,1",
    "capacity": "resource,regular,overtime,overtime_cost|M,50,100,2",
}


def random_shop(seed, spread=0.25, proportional=True, stages=2):
    random, names = np.random.default_rng(seed), {"A": "F", "B": "F", "C": "G"}
    size = {name: random.integers(1, 4) for name in names}
    times = [
        (n, f"M{s}", (size[n] if proportional else random.integers(1, 4)) * s, s)
        for n in names
        for s in range(1, stages + 1)
    ]
    return flow_shop_of(
        plant_of(
            items=table(
                ("item", "family", "unit_cost", "holding_cost", "on_hand"),
                *((n, f, 3, 1, random.integers(25)) for n, f in names.items()),
            ),
            demand=table(
                ("item", "period", "quantity", "sd"),
                *((n, t, d := random.integers(8, 25), spread * d) for n in names for t in (1, 2)),
            ),
            routings=table(("item", "resource", "run_time", "stage"), *times),
            capacity=table(
                ("resource", "regular", "overtime", "overtime_cost"),
                *((f"M{s}", 70 * s, 60 * s, 0.5) for s in range(1, stages + 1)),
            ),
            families="family,setup_cost|F,30|G,20",
            settings="name,value|sub_periods,2",
        )
    )


def plans(shop, **options):
    return dict(
        zip(
            MODELS,
            reserve_all(
                shop, [ReservationOptions(model, **{"gap": 1e-6, "draws": 4, **options}) for model in MODELS], Runner(1)
            ),
            strict=True,
        )
    )


def reservation_of(shop, plan):
    hours, setup = np.zeros((len(shop.families), *shop.regular.shape)), np.zeros(shop.setup_cost.shape)
    for row in plan.reservations:
        k, r = shop.families.index(row.family), shop.resources.index(row.resource)
        t = shop.periods.index(row.period) * shop.steps + row.sub_period - 1
        hours[k, r, t], setup[k, shop.stage[r], t] = row.hours, 1
    return Reservation(setup, hours)


def printed_cost(shop, hours, demand):
    """The paper's (10) to (12), written out for SciPy with none of the product's model."""
    (items, periods), steps = demand.shape, shop.regular.shape[1]
    x = np.arange(items * shop.stages * steps).reshape(items, shop.stages, steps)
    stock, lost = x.size + np.arange(2 * demand.size).reshape(2, items, periods)

    def row(*terms):
        found = np.zeros(x.size + 2 * demand.size)
        for factor, columns in terms:
            found[columns] += factor
        return found

    limits = [
        (row((shop.run_time[:, r] * (shop.family == k), x[:, shop.stage[r], t])), hours[k, r, t])
        for k, r, t in np.ndindex(hours.shape)
    ]
    limits += [(row((1, x[j, s, : t + 1]), (-1, x[j, s - 1, :t])), 0) for j, s, t in np.ndindex(x.shape) if s]
    balances = [
        row((1, x[j, -1].reshape(periods, -1)[w]), (w > 0, stock[j, w - 1]), (-1, stock[j, w]), (1, lost[j, w]))
        for j, w in product(range(items), range(periods))
    ]
    cost = row(
        (np.repeat(shop.unit_cost, shop.steps, axis=1), x[:, -1]), (shop.holding_cost, stock), (shop.lost_cost, lost)
    )
    return linprog(cost, *zip(*limits, strict=True), balances, (demand - shop.supply).ravel()).fun


def test_the_four_models_by_hand(solver):
    found = plans(flow_shop_of(plant_of(**NEWSVENDOR)), solver=solver, service_level=0.8413447, eta=1, mean_weight=0)
    reserved = [found[model].resources["M"].reserved[0] for model in MODELS]
    # Each unit above 100 saves 0.16 x 20 > 2. Regret is 2 x (Q - 80) at the low end and 18 x (120 - Q) at the high.
    assert reserved == pytest.approx([100, 110, 120, 116], abs=1e-2)
    assert [found[model].cost for model in MODELS[:3]] == pytest.approx([100, 130, 140], abs=1e-2)
    assert found["regret"].worst_regret == pytest.approx(72, abs=1e-2)


@pytest.mark.parametrize(("seed", "proportional", "stages"), [(0, True, 2), (1, False, 2), (2, False, 1)])
def test_with_no_deviation_all_four_agree(seed, proportional, stages):
    costs = [plan.cost for plan in plans(random_shop(seed, 0, proportional, stages)).values()]
    assert costs == pytest.approx([costs[0]] * 4, rel=1e-5)


@pytest.mark.parametrize(("seed", "proportional"), [(0, True), (1, True), (2, True), (3, False)])
def test_on_its_own_scenarios_and_by_an_independent_audit(seed, proportional):
    shop = random_shop(seed, proportional=proportional)
    found, tree, expected = plans(shop, scenarios=6), scenarios(shop, 6, 0), {}
    for model, plan in found.items():
        own = reservation_of(shop, plan)
        assert (own.hours.sum(axis=0) <= shop.regular + shop.overtime + 1e-5).all()
        assert (plan.status, plan.violations) == ("optimal", [])
        expected[model] = own.cost(shop) + np.mean([printed_cost(shop, own.hours, demand) for demand in tree.demand])
    assert [found[model].cost for model in MODELS[2:]] == pytest.approx([expected[m] for m in MODELS[2:]], rel=1e-5)
    assert expected["stochastic"] <= min(expected.values()) * (1 + 1e-5)
    assert found["regret"].least_regret >= -1e-5 * found["regret"].cost


@pytest.mark.parametrize("seed", range(12))
def test_the_compact_second_stage_is_the_printed_one(seed, solver):
    shop, random = random_shop(seed, stages=2 + seed % 2), np.random.default_rng(seed)
    hours = random.uniform(0, 90, (2, *shop.regular.shape)) * (random.random((2, *shop.regular.shape)) < 0.7)
    recourse = Recourse(shop, solver)
    cost = recourse.outcomes(
        recourse.links(Reservation(np.ones(shop.setup_cost.shape), hours)), shop.demand[None]
    ).costs.sum()
    assert shop.sizes() is not None
    assert cost == pytest.approx(printed_cost(shop, hours, shop.demand))


def test_the_tree_is_whole_where_it_is_small_and_a_seeded_sample_beyond():
    shop = random_shop(0)
    tree = scenarios(shop, None, 0)
    assert (len(tree.chance), tree.chance.sum(), tree.chance.max()) == pytest.approx((729, 1, 0.68**6))
    wide = replace(shop, demand=np.tile(shop.demand, 2), sd=np.tile(shop.sd, 2))
    assert scenarios(wide, None, 3).demand.shape[0] == 50
    assert np.array_equal(scenarios(wide, None, 3).demand, scenarios(wide, None, 3).demand)


def test_deviation_from_earlier_errors_or_one_percentage():
    past = {"forecasts": "issued,item,1,2,3|1,A,50,50,50", "actuals": "item,1,2,3|A,60,40,60", "demand": "item,4|A,200"}
    assert deviation(plant_of(**past))[0].tolist() == [[pytest.approx(40)]]
    assert deviation(plant_of(**past, settings="name,value|demand_variation,0.1"))[0].tolist() == [[20]]


def test_a_plan_hands_over_its_overtime_and_safety_stock():
    plant = plant_of(**NEWSVENDOR)
    plan = plans(flow_shop_of(plant), service_level=0.8413447)["cushion"]
    handed = build_plant({**to_sheets(plant.tables), **handed_tables(plan)})
    assert (handed.overtime[0, 0], solve(handed).quantity[0, 0]) == pytest.approx((60, 110), abs=1e-2)
    assert flow_shop_of(handed).overtime.tolist() == [[100]]


@pytest.mark.parametrize("proportional", [True, False])
@pytest.mark.parametrize("model", ["cushion", "stochastic"])
def test_the_compact_models_cost_what_the_printed_ones_do(model, proportional):
    shop = random_shop(3, proportional=proportional)
    shop = replace(shop, regular=3 * shop.regular)  # the printed cushion model may lose no sale
    options = ReservationOptions(model, service_level=0.9, scenarios=6, draws=2, gap=1e-6)
    assert reserve_all(shop, [options], Runner(1))[0].cost == pytest.approx(printed(shop, options)["cost"], rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("most_setups", [0, 30])
def test_ideal_costs_are_those_of_each_scenario_alone(seed, most_setups, solver, monkeypatch):
    monkeypatch.setattr("planning_core.capacity_risk.perfect_information.MOST_SETUPS", most_setups)
    shop = random_shop(seed, spread=0.4, proportional=bool(seed))
    tree = scenarios(shop, 5, seed)
    found = ideal_costs(shop, tree.demand, ReservationOptions(solver=solver, gap=0), 600)
    alone = [
        printed(replace(shop, demand=demand, sd=0 * demand), ReservationOptions("stochastic", gap=0))["cost"]
        for demand in tree.demand
    ]
    assert found.costs == pytest.approx(alone) and found.bounds == pytest.approx(alone)
    hurried = ideal_costs(shop, tree.demand, ReservationOptions(solver=solver), 0)
    assert (np.array([hurried.bounds, alone]) <= np.array([alone, hurried.costs]) + 1e-4).all()


@pytest.mark.parametrize("model", ["cushion", "stochastic"])
def test_safety_stock_for_a_peak_stays_in_its_period(model):
    peak = "item,period,quantity,sd|A,1,100,0|A,2,400,120|A,3,100,0"
    plant = plant_of(**{**NEWSVENDOR, "demand": peak, "capacity": "resource,regular|M,900"})
    (plan,) = reserve_all(flow_shop_of(plant), [ReservationOptions(model, 0.95)], Runner(1))
    stock = solve(build_plant({**to_sheets(plant.tables), **handed_tables(plan)})).audit.stock[0]
    assert stock[0] == 0
    assert stock[1] == pytest.approx(1.645 * 120, abs=0.1) if model == "cushion" else stock[1] > 1.645 * 120
