"""Ghazanfari and Murtagh: chance-constrained goal programming with disaggregation, against the monolithic model."""

from dataclasses import replace

import numpy as np

from planning_core.aggregate.monthly import monthly
from planning_core.aggregate.options import AggregateOptions, ModelName
from planning_core.aggregate.planner import Planner
from planning_core.aggregate.type_data import type_data_of
from planning_core.disaggregate.splitter import SplitOptions, Splitter
from planning_core.plant import Floats, Plant
from planning_core.runner import Runner
from planning_core.studies.common import StudyFindings, StudyOptions, table
from planning_core.tables import build_plant
from planning_core.tables.sheet import sheets_from
from planning_core.tolerances import REPORTABLE

MEANS = {"PT1": (5000, 4000, 6000, 4000), "PT2": (6000, 5000, 4500, 4000)}
HOURS = {"PT1": 0.10, "PT2": 0.05}
# Type, share, holding cost, shortage cost and setup cost
FAMILIES = {
    "PT1-PF1": ("PT1", 0.6, 0.2, 0.6, 90),
    "PT1-PF2": ("PT1", 0.4, 0.4, 0.3, 90),
    "PT2-PF1": ("PT2", 0.2, 0.3, 0.4, 120),
    "PT2-PF2": ("PT2", 0.3, 0.4, 0.3, 120),
    "PT2-PF3": ("PT2", 0.5, 0.5, 0.2, 120),
}
REVISED = 0.8  # a family's deviation once its period has come
PRINTED = (431.99, 5556.19, 2009.91)  # Table B3, summed over its periods: variant a, adjusted
WAYS = {"setup-shortage": "Hierarchy, adjusted", "setup": "Hierarchy, unadjusted", "": "Monolithic MIP"}
ASSUMPTIONS = [
    "Data as corrected in docs/developer/upper-levels.md; the capacity goal is 900 hours, overtime included.",
    "Demand is drawn with the families' revised deviation, the same draws for every model. Shortage is backlogged.",
    "The monolithic model has the same goals by family, with full deviations and setups, and is not revised.",
    "Only Table B3 gives figures. The other comparisons are the paper's statements about its charts.",
]


def example(share_of_deviation: float = 1.0) -> Plant:
    def sd(kind: str, share: float, t: int) -> float:
        spread = np.sqrt(sum(family[1] ** 2 for family in FAMILIES.values() if family[0] == kind))
        return float(share_of_deviation * share * MEANS[kind][t] * (3 + t) / 70 / spread)

    return build_plant(
        sheets_from(
            items=[
                ("item", "type", "holding_cost", "backlog_cost", "setup_cost"),
                *((name, family[0], *family[2:]) for name, family in FAMILIES.items()),
            ],
            demand=[
                ("item", "period", "quantity", "sd"),
                *(
                    (name, t + 1, share * MEANS[kind][t], sd(kind, share, t))
                    for name, (kind, share, *_) in FAMILIES.items()
                    for t in range(4)
                ),
            ],
            routings=[
                ("item", "resource", "run_time"),
                *((name, "Labour", HOURS[family[0]]) for name, family in FAMILIES.items()),
            ],
            capacity=[
                ("resource", "regular", "overtime", "regular_cost", "overtime_cost"),
                ("Labour", 700, 200, 4, 10),
            ],
        )
    )


def outcomes(options: AggregateOptions, method: str, seed: int, replications: int) -> Floats:
    """Returns mean shortage, overage, and inventory, labour and setup cost. No `method` means the monolithic model."""
    plant, revised = example(), example(REVISED)
    data = type_data_of(monthly(plant if method else replace(plant, types=plant.items)), workforce=False)
    data = data if method else replace(data, setup_cost=plant.setup_cost[:, 0])
    planner = Planner(data, options)
    planner.load(data)
    volumes = planner.chosen().decisions.make
    splitter, totals = Splitter(monthly(revised), SplitOptions(method or "erot")), []
    for draw in np.random.default_rng(seed).normal(revised.demand, revised.sd, (replications, *plant.demand.shape)):
        level, levels, lots = np.zeros(len(draw)), list[Floats](), list[Floats]()
        for t in range(4):
            made = (
                np.concatenate([splitter.month(t, level, k, volumes[k, t])[1] for k in range(2)])
                if method
                else volumes[:, t]
            )
            lots.append(made)
            levels.append(level := level + made - draw[:, t])
        short, over = np.maximum(-np.array(levels).T, 0), np.maximum(np.array(levels).T, 0)
        hours = plant.run_time.T @ np.array(lots).T
        overtime = np.maximum(hours - plant.regular, 0)
        labour = plant.regular_cost * (hours - overtime) + plant.overtime_cost * overtime
        setups = plant.setup_cost * (np.array(lots).T > REPORTABLE)
        inventory = plant.backlog_cost * short + plant.holding_cost * over
        totals.append([figure.sum() for figure in (short, over, inventory, labour, setups)])
    return np.mean(totals, axis=0)


def run(study: StudyOptions, runner: Runner) -> StudyFindings:
    keys = [(method, variant) for method in WAYS for variant in "abc"]
    models: dict[str, ModelName] = {"a": "goal-a", "b": "goal-b", "c": "goal-c"}
    calls = [
        (AggregateOptions(models[v], solver=study.solver), method, study.seed, study.replications or 100)
        for method, v in keys
    ]
    ours = dict(zip(keys, runner.map(outcomes, calls), strict=True))
    rows = [
        [
            WAYS[method],
            variant,
            *(
                v
                for pair in zip(means[:3], PRINTED if (method, variant) == keys[0] else [None] * 3, strict=True)
                for v in pair
            ),
        ]
        for (method, variant), means in ours.items()
    ]

    def extreme(method: str, figure: int, sign: int = 1) -> str:
        return min("abc", key=lambda variant: sign * ours[method, variant][figure])

    adjusted = "setup-shortage"
    claims = {
        "In the hierarchy, variant a has the least shortage": extreme(adjusted, 0) == "a",
        "In the hierarchy, variant b has the least overage": extreme(adjusted, 1) == "b",
        "Of the monolithic models, c has the least shortage and the most overage": extreme("", 0)
        == "c"
        == extreme("", 1, -1),
        "Of the monolithic models, b has the most shortage": extreme("", 0, -1) == "b",
        "The monolithic model holds more stock than the hierarchy": all(
            ours["", v][1] > ours[adjusted, v][1] for v in "abc"
        ),
        "Variant b has the least inventory cost in both approaches": extreme(adjusted, 2) == "b" == extreme("", 2),
        "The hierarchy has less labour cost": all(ours[adjusted, v][3] < ours["", v][3] for v in "abc"),
        "The hierarchy has a higher inventory cost": all(ours[adjusted, v][2] > ours["", v][2] for v in "abc"),
        "Both have the same setup cost": all(np.isclose(ours[adjusted, v][4], ours["", v][4], 0.01) for v in "abc"),
        "Adjusting lowers both shortage and overage in every variant": all(
            ours[adjusted, v][k] < ours["setup", v][k] for v in "abc" for k in (0, 1)
        ),
    }
    disagreements = [f"Not so for us: {claim[0].lower()}{claim[1:]}." for claim, holds in claims.items() if not holds]
    for label, mine, printed in zip(("shortage", "overage", "inventory cost"), ours[keys[0]][:3], PRINTED, strict=True):
        if abs(mine / printed - 1) > 0.15:
            disagreements.append(f"Variant a, adjusted: {label} is {mine:,.0f} against {printed:,.0f}.")
    header = [
        "Approach",
        "Variant",
        *(f"{name}: {who}" for name in ("Shortage", "Overage", "Inventory cost") for who in ("ours", "printed")),
    ]
    costs = [[WAYS[method], variant, *means[2:], means[2:].sum()] for (method, variant), means in ours.items()]
    return StudyFindings(
        tables=[
            table("Means over the draws, summed over four periods", header, rows, 0),
            table("Costs", ["Approach", "Variant", "Inventory", "Labour", "Setups", "Total"], costs, 0),
        ],
        assumptions=ASSUMPTIONS,
        disagreements=disagreements,
    )
