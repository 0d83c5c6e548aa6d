"""One line with a changeover matrix, against every possible sequence of lots."""

from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

from planning_core import solve
from planning_core.mps.goal import CHEAPEST, FULL_SERVICE, Goal
from planning_core.schedule.run_order import RunOrders
from planning_core.schedule.schedule import Schedule
from tests.mps.searches import decomposition_bound, search_with
from tests.plants import plant_of, table

ITEMS, PERIODS, FAMILY = "ABCD", 3, {"A": "x", "B": "x", "C": "y", "D": "z"}
SEEDS = range(30)


@cache
def case_of(seed):
    random = np.random.default_rng(seed)

    def draw(low, high):
        return int(random.integers(low, high + 1))

    return {
        "demand": {item: [draw(0, 1) * draw(0, 1) + (draw(0, 3) == 0) for _ in range(PERIODS)] for item in ITEMS},
        "holding": {item: draw(1, 6) for item in ITEMS},
        "setup": {item: (draw(0, 1), draw(0, 8)) for item in ITEMS},
        "matrix": {pair: (draw(0, 2), draw(0, 30)) for pair in permutations("xyz", 2)}
        | {("", family): (draw(0, 1), draw(0, 9)) for family in "xyz"[: draw(0, 3)]},
        "keeps": seed % 4 > 0,
        "start": ["", "A", "C"][seed % 3] if seed % 4 else "",
        "hours": [draw(4, 9) for _ in range(PERIODS)],
        # The planner's order of the second period.
        "kept": "DCA" if seed % 5 == 0 else "",
    }


def plant_from(case):
    periods = range(1, PERIODS + 1)
    return plant_of(
        items=table(
            ("item", "family", "holding_cost", "setup_cost", "lot_multiple"),
            *((item, FAMILY[item], case["holding"][item], case["setup"][item][1], 1) for item in ITEMS),
        ),
        demand=table(("item", *periods), *((item, *case["demand"][item]) for item in ITEMS)),
        routings=table(
            ("item", "resource", "run_time", "setup_time"), *((i, "M", 1, case["setup"][i][0]) for i in ITEMS)
        ),
        capacity=table(("resource", "period", "regular"), *(("M", t, case["hours"][t - 1]) for t in periods)),
        resources=f"resource,keeps_setup,set_up_for|M,{'yes' if case['keeps'] else 'no'},{case['start']}",
        changeovers=table(
            ("from_family", "family", "resource", "setup_time", "setup_cost"),
            *((*pair, "M", *figures) for pair, figures in case["matrix"].items()),
        ),
        settings="name,value|closing_stock,zero",
        run_order=table(
            ("resource", "period", "position", "item", "kept"),
            *(("M", 2, position, item, "yes") for position, item in enumerate(case["kept"], 1)),
        ),
    )


def ways_to_run(case, t, on, items):
    """Yields the time and cost of setups and changeovers, and the last item, for each order of these items."""
    kept = case["kept"] if t == 1 else ""
    for order, carries in product(permutations(items), (False, True)):
        if carries and not (order and order[0] == on and kept[:1] in ("", on)):
            continue
        if carries and t == 2 and case["kept"][-1:] not in ("", on):
            continue
        families = [FAMILY[item] for item in order[carries:]]
        visits = [family for k, family in enumerate(families) if not k or family != families[k - 1]]
        places = [[FAMILY[item] for item in kept].index(family) for family in visits if kept]
        if len(set(visits)) < len(visits) or places != sorted(places):
            continue
        steps = [case["setup"][item] for item in order[carries:]]
        before = FAMILY.get(on, "")
        steps += [
            case["matrix"].get(pair, (0, 0))
            for pair in zip([before, *visits], visits, strict=False)
            if pair[0] != pair[1]
        ]
        yield sum(time for time, _ in steps), sum(cost for _, cost in steps), order[-1] if order else on


@cache
def optimum(seed):
    """Returns the least cost of meeting all demand, and making no more; infinity if that cannot be done."""
    case = case_of(seed)
    due = {item: np.cumsum(case["demand"][item]).tolist() for item in ITEMS}

    @cache
    def rest(t, made, on):
        if t == PERIODS:
            return 0.0
        least = np.inf
        for total in product(
            *(range(max(due[item][t], had), due[item][-1] + 1) for item, had in zip(ITEMS, made, strict=True))
        ):
            holding = sum(case["holding"][item] * (now - due[item][t]) for item, now in zip(ITEMS, total, strict=True))
            items = [item for item, had, now in zip(ITEMS, made, total, strict=True) if now > had]
            for time, cost, last in ways_to_run(case, t, on, items):
                if time + sum(total) - sum(made) <= case["hours"][t]:
                    least = min(least, holding + cost + rest(t + 1, total, last if case["keeps"] else ""))
        return least

    return rest(0, (0,) * len(ITEMS), case["start"])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_plan_is_the_best_sequence_of_lots(seed):
    plant = plant_from(case_of(seed))
    plan = solve(plant, solver="glpk" if seed % 7 == 0 else "highs")
    if optimum(seed) == np.inf:
        assert plan.shortage > 0
        return
    assert (plan.cost, plan.shortage, plan.status) == (pytest.approx(optimum(seed)), 0, "optimal")
    assert (
        0
        <= decomposition_bound(plant, "change", Goal({"cost": 1.0}, FULL_SERVICE), [plan.audit.schedule])
        <= optimum(seed) + 1e-6
    )
    orders = RunOrders(plant, plan.audit.schedule)
    times = [
        sum(run.changeover_time + run.setup_time + run.run_time for run in orders.on(0, t)) for t in range(PERIODS)
    ]
    assert times == pytest.approx(plan.audit.load[0])


@pytest.mark.parametrize("method", ["Annealing", "Replanning"])
def test_annealing_alone_nearly_always_finds_it(method):
    found = []
    for seed in (seed for seed in SEEDS if optimum(seed) < np.inf):
        plan = search_with(plant_from(case_of(seed)), "change", [method], budget=0.4).minimise(CHEAPEST)
        found.append(plan is not None and plan.score["cost"] == pytest.approx(optimum(seed)))
    assert len(found) > 15 and np.mean(found) > 0.8


def test_the_bound_knows_the_way_back_from_dark_to_light():
    # Both colours are due in both weeks and cannot be stored. Light, dark; then dark, light: 1 + 50. The cheapest way
    # into each family, at 1 and 2, would prove far less.
    plant = plant_of(
        items="item,family,max_stock|L,light,0|D,dark,0|G,grey,0",
        demand="item,1,2|L,5,5|D,5,5|G,0,0",
        routings="item,resource,run_time|L,M,1|D,M,1|G,M,1",
        capacity="resource,regular|M,100",
        resources="resource,keeps_setup,set_up_for|M,yes,L",
        changeovers="from_family,family,resource,setup_cost|light,dark,M,1|dark,light,M,50|grey,light,M,2"
        "|light,grey,M,60|dark,grey,M,60|grey,dark,M,60",
    )
    known = Schedule.of(plant, plant.demand)
    assert decomposition_bound(plant, "change", Goal({"cost": 1.0}, FULL_SERVICE), [known]) == pytest.approx(
        51, abs=0.1
    )
