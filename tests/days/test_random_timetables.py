"""Generated factories, whose timetables must pass an audit that knows nothing of the scheduler."""

import copy
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning_core.mps.result import Result
from planning_core.schedule.audit import audit
from planning_core.schedule.construction import constructed
from planning_core.schedule.lot_rules import lot_for_lot, silver_meal
from tests.days.clock_audit import DAYS, faults
from tests.plants import plant_of, table

WEEKS, LINES, FAMILIES = ["2027-W12", "2027-W13", "2027-W14"], ["K", "L", "M"], ["x", "y", "z"]


def case_of(seed):
    random = np.random.default_rng(seed)

    def some(options, most):
        return random.choice(options, int(random.integers(1, most + 1)), replace=False).tolist()

    items = [f"I{k}" for k in range(8)]
    shifts = [("", day, 6, 14) for day in DAYS[:5]]
    shifts += [(line, day, *hours) for line in LINES for hours in ((15, 21), (22, 6)) for day in some(DAYS, 4)]
    routings = {
        item: {
            line: (round(random.uniform(0.1, 0.6), 2), int(random.integers(3)) / 2, int(random.integers(2)))
            for line in some(LINES, 2)
        }
        for item in items[:-1]
    }
    by_family = {(line, b): int(random.integers(1, 4)) for line in LINES[2:] for b in FAMILIES}
    changeovers = {(line, a, b): time for (line, b), time in by_family.items() for a in ("", *FAMILIES)}
    changeovers |= {(line, *pair): int(random.integers(4)) for line in LINES[:2] for pair in permutations(FAMILIES, 2)}
    return {
        "weeks": WEEKS,
        "shifts": shifts,
        "closures": [("", "2027-03-26", "2027-03-29"), (some(LINES, 1)[0], "2027-04-06", "2027-04-07")],
        "routings": routings,
        "families": {item: FAMILIES[k % 3] for k, item in enumerate(items)},
        "keeping": set(some(LINES, 3)),
        "changeovers": changeovers,
        "bom": {
            (items[k], part): int(random.integers(1, 3)) for k in range(6) for part in some(items[max(k + 1, 4) :], 1)
        },
        "lead": {item: int(k > 3 and random.random() < 0.2) for k, item in enumerate(items)},
        "on_hand": {item: int(random.integers(12)) for item in items},
        "demand": {item: random.integers(0, 14, len(WEEKS)).tolist() for item in items[:4]},
    }


def plant_from(case):
    changeovers = [
        ("" if line == LINES[2] else a, b, line, time)
        for (line, a, b), time in case["changeovers"].items()
        if line != LINES[2] or not a
    ]
    used = {line for own in case["routings"].values() for line in own}
    return plant_of(
        items=table(
            ("item", "family", "holding_cost", "setup_cost", "on_hand", "lead_time"),
            *((i, family, 1, 20, case["on_hand"][i], case["lead"][i]) for i, family in case["families"].items()),
        ),
        demand=table(("item", *WEEKS), *((item, *row) for item, row in case["demand"].items())),
        routings=table(
            ("item", "resource", "run_time", "setup_time", "stage"),
            *((item, line, *figures) for item, own in case["routings"].items() for line, figures in own.items()),
        ),
        shifts=table(
            ("resource", "day", "start", "end"), *((r, day, f"{a}:00", f"{b}:00") for r, day, a, b in case["shifts"])
        ),
        closures=table(("resource", "from", "to"), *case["closures"]),
        resources=table(("resource", "keeps_setup"), *((line, "yes") for line in case["keeping"] & used)),
        changeovers=table(
            ("from_family", "family", "resource", "setup_time"), *(row for row in changeovers if row[2] in used)
        ),
        bom=table(("parent", "part", "quantity"), *((*pair, each) for pair, each in case["bom"].items())),
        settings="name,value|plan_parts,together|time_unit,hours",
    )


def plan_of(case, rule):
    plant = plant_from(case)
    return Result.unsearched(plant, "change", audit(plant, constructed(plant, rule))).plan_keys()


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([lot_for_lot, silver_meal]))
def test_no_run_overlaps_leaves_its_shifts_or_goes_without_its_changeover_or_parts(seed, rule):
    case = case_of(seed)
    plan = plan_of(case, rule)
    assert not list(faults(case, plan))
    assert not any(run["lacks"] for run in plan["sequence"])


@pytest.mark.parametrize(
    ("key", "value", "fault"),
    [
        ("start", "2027-03-22T05:00", "outside the shifts"),
        ("end", "2027-04-20T10:00", "overlaps"),
        ("late_hours", 3, "late"),
    ],
)
def test_the_audit_notices(key, value, fault):
    case = case_of(1)
    plan = copy.deepcopy(plan_of(case, lot_for_lot))
    plan["sequence"][0][key] = value
    assert any(fault in sentence for sentence in faults(case, plan))
