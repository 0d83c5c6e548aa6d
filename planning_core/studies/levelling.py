"""Thomas, Genin and Lamouri (2008), Table 7."""

import numpy as np

from planning_core.disaggregate.comparison import released_volumes
from planning_core.disaggregate.splitter import SplitOptions, split
from planning_core.plant import Floats
from planning_core.plant.months import month_of
from planning_core.plant.periods import parse_period
from planning_core.runner import Runner
from planning_core.studies.common import StudyFindings, StudyOptions, table
from planning_core.tables import build_plant
from planning_core.tables.sheet import sheets_from

WEEKS = 26
# By item: the range of demand; that of the plan, without and with smoothing. A range is the largest over the smallest.
PRINTED = np.array(
    [(1.5, 1.405, 1.278), (1.529, 1.222, 1.476), (1.563, 1.353, 1.5), (1.667, 1.444, 1.522), (1.529, 1.438, 1.412)]
)
ASSUMPTIONS = [
    "Little data is printed. We generate five items with weekly demand drawn evenly from 17 to 26, like its Table 6.",
    "For half a year the family makes 2% above mean demand, evenly. Items open with half a week's stock.",
    "The quadratic knapsack splits each month, and weeks are level unless stock would fall short.",
    "We read a range as the largest week over the smallest, which fits the printed ranges of demand.",
]


def ranges(seed: int, replication: int) -> Floats:
    """Returns the range of demand, and of the plan without and with smoothing. Shape (items, 3)."""
    demand = np.random.default_rng([seed, replication]).integers(17, 27, (len(PRINTED), WEEKS))
    weeks = [parse_period("2027-W01").shifted(t) for t in range(WEEKS)]
    codes = [f"Item {number}" for number in range(1, len(PRINTED) + 1)]
    plant = build_plant(
        sheets_from(
            items=[("item", "family", "on_hand"), *((code, "Family", 11) for code in codes)],
            demand=[("item", *weeks), *((code, *row) for code, row in zip(codes, demand.tolist(), strict=True))],
            volumes=[
                ("type", "period", "quantity"),
                *(("Family", m, 1.02 * demand.sum() / WEEKS) for m in dict.fromkeys(map(month_of, weeks))),
            ],
        )
    )
    volumes = released_volumes(plant)
    assert volumes is not None
    plans = [split(plant, volumes, SplitOptions("erot", "quadratic", week))[1] for week in ("level", "smoothed")]
    return np.array([units.max(axis=1) / np.maximum(units.min(axis=1), 1) for units in (demand, *plans)]).T


def run(study: StudyOptions, runner: Runner) -> StudyFindings:
    found = runner.map(ranges, [(study.seed, k) for k in range(study.replications or 100)])
    ours = np.vstack(found)
    labels = ("Range of demand", "Range of the plan, without smoothing", "Range of the plan, with smoothing")
    rows = [[label, ours[:, k].mean(), PRINTED[:, k].mean()] for k, label in enumerate(labels)]
    helped = [100 * (by_item[:, 2] < by_item[:, 1]).mean() for by_item in (ours, PRINTED)]
    rows.append(["Items that smoothing steadies (%)", *helped])
    disagreements = []
    if (ours[:, 2].mean() < ours[:, 1].mean()) != (PRINTED[:, 2].mean() < PRINTED[:, 1].mean()):
        disagreements.append(
            "Smoothing narrows the mean range for us. In the printed table it widens it, against the text."
        )
    if ours[:, 1].mean() >= ours[:, 0].mean():
        disagreements.append("Our plans range no less widely than demand; the printed ones do.")
    return StudyFindings(
        tables=[table("Means over items", ["Figure", "Ours", "Printed"], rows, 2)],
        assumptions=ASSUMPTIONS,
        disagreements=disagreements,
    )
