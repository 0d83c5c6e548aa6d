"""Herrera, Belmokhtar-Berraf, Thomas and Parada (2016), Table 2."""

from dataclasses import replace
from typing import Any

import numpy as np

from planning_core.plant import Plant
from planning_core.replay.demand import DemandPath
from planning_core.replay.policy import Policy
from planning_core.replay.simulation import simulate
from planning_core.replay.statistics import ReplayStatistics
from planning_core.runner import Runner
from planning_core.studies.common import StudyFindings, StudyOptions, table
from planning_core.tables import build_plant
from planning_core.tables.sheet import sheets_from

ITEMS, HORIZON, CYCLES, COUNTED = 5, 8, 60, 52
VARIATIONS = (5, 10, 15, 20)
FIGURES = ("cost", "I", "NG", "NL")
MODELS = {
    "M_I": Policy("smooth", best=True, as_printed=True),
    "M_NG": Policy("global", epsilon=0.05, as_printed=True),
    "M_NL": Policy("local", epsilon=0.05, as_printed=True),
}
VARIANTS = {
    "M_I at a fixed λ = 15": Policy("smooth", price=15, as_printed=True),
    "M_NG, cheapest among equals": Policy("global", epsilon=0.05),
    "M_NL, cheapest among equals": Policy("local", epsilon=0.05),
    "Worst item's I": Policy("worst-smooth", price=15 * ITEMS),
    "Worst item's NG": Policy("worst-global", epsilon=0.05),
    "Worst item's NL": Policy("worst-local", epsilon=0.05),
}
# Percent more cost, and percent less of each index, than M_P; by variation. None is not printed, or not legible.
PRINTED: dict[str, dict[str, tuple[float | None, ...]]] = {
    "M_I": {
        "cost": (3.11, 2.53, 1.83, 2.02),
        "I": (78.52, 50.86, 40.79, 35.82),
        "NG": (28.63, 16.84, 21.87, 20.41),
        "NL": (28.35, 11.89, 22.97, 14.12),
    },
    "M_NG": {"cost": (4.99, 5.14, 5.21, 4.96), "I": (14.28, 24.56, 28.09, 29.43), "NG": (39.63, 30.66, 32.45, 37.18)},
    "M_NL": {
        "cost": (5.00, 4.92, 4.20, 3.90),
        "I": (-134.22, -51.46, -20.20, -7.37),
        "NL": (84.08, 40.07, 37.71, None),
    },
}
ASSUMPTIONS = [
    "The paper gives no capacity or times. We take run time 1, setup time 50, 85% load and ε = 5%.",
    "As in the paper, M_I takes the best trade-off of each cycle's curve, which is the policy smooth:best.",
    "Costs are drawn once per item and period from the paper's ranges; its second range for h is the backlog cost.",
    "Each cycle draws all demand afresh around 1,200, the same for all models. The first period's draw is then met.",
    "Planned cost is the mean of each cycle's plan against M_P's own run, which is how we read the printed f_P.",
    "The printed models leave ties to the solver, so M_NL's later periods are arbitrary here too.",
    "A disagreement is another sign, or more than 1.5 points of cost or 15 points of an index.",
    "The printed NL of M_NL at 20% is not legible in our copy.",
]


def instance(variation: float, seed: int, replication: int) -> tuple[Plant, DemandPath]:
    random, periods = np.random.default_rng([seed, replication]), CYCLES + HORIZON
    codes = [f"P{number}" for number in range(1, ITEMS + 1)]
    plant = build_plant(
        sheets_from(
            items=[("item", "backlog_cost"), *((code, 1) for code in codes)],
            demand=[("item", 1, periods), (codes[0], 0, 0)],
            routings=[("item", "resource", "run_time", "setup_time"), *((code, "line", 1, 50) for code in codes)],
            capacity=[("resource", "regular"), ("line", round(ITEMS * 1250 / 0.85))],
            settings=[("name", "value"), ("closing_stock", "zero")],
        )
    )
    ranges = {"unit_cost": (5, 15), "holding_cost": (10, 25), "backlog_cost": (20, 40), "setup_cost": (1900, 2200)}
    costs: dict[str, Any] = {name: random.uniform(*ends, (ITEMS, periods)) for name, ends in ranges.items()}
    draws = np.maximum(np.round(1200 * (1 + variation * random.standard_normal((CYCLES, ITEMS, HORIZON)))), 0)
    return replace(plant, tables={}, **costs), DemandPath(tuple(draws), draws[:, :, 0].T.copy())


def run(study: StudyOptions, runner: Runner) -> StudyFindings:
    models = {"M_P": Policy(as_printed=True), **MODELS, **(VARIANTS if study.variants else {})}
    replications = range(study.replications or 1)
    keys = [(name, variation, k) for name in reversed(models) for variation in VARIATIONS for k in replications]
    options = study.options(1e-3, len(keys), runner.workers)
    calls = [(*instance(variation / 100, study.seed, k), models[name], options) for name, variation, k in keys]
    runs = dict(zip(keys, runner.map(simulate, calls), strict=True))

    def against_cheapest(name: str, variation: int) -> dict[str, float]:
        model, base = (
            ReplayStatistics.of([runs[n, variation, k] for k in replications], slice(-COUNTED, None))
            for n in (name, "M_P")
        )
        more = {
            f: 100 * (model.ratio(f, base.samples(f))[0] - 1) for f in ("planned_cost", "executed_cost", *FIGURES[1:])
        }
        return {"cost": more["planned_cost"], "executed": more["executed_cost"], **{f: -more[f] for f in FIGURES[1:]}}

    ours = {name: [against_cheapest(name, variation) for variation in VARIATIONS] for name in list(models)[1:]}
    labels = {
        "cost": "Planned cost, % more",
        "executed": "Executed cost, % more",
        **{f: f"{f}, % less" for f in FIGURES[1:]},
    }
    rows: list[list[Any]] = []
    disagreements: list[str] = []
    for name in MODELS:
        for figure, label in labels.items():
            pairs = list(
                zip((figures[figure] for figures in ours[name]), PRINTED[name].get(figure, [None] * 4), strict=False)
            )
            rows.append([name, label, *(value for pair in pairs for value in pair)])
            apart = [
                f"{mine:.1f} against {printed:.1f} at {variation}%"
                for variation, (mine, printed) in zip(VARIATIONS, pairs, strict=True)
                if printed is not None
                and (mine * printed < 0 or abs(mine - printed) > (1.5 if figure == "cost" else 15))
            ]
            if apart:
                disagreements.append(f"{name}, {label}: {'; '.join(apart)}.")
    header = ["Model", "Against M_P", *(f"{v}% {who}" for v in VARIATIONS for who in ("ours", "printed"))]
    tables = [table("The printed models, by variation of demand", header, rows)]
    if study.variants:
        added: list[list[Any]] = [
            [name, label, *(figures[f] for figures in ours[name])] for name in VARIANTS for f, label in labels.items()
        ]
        tables.append(table("Our variants", ["Model", "Against M_P", *(f"{v}%" for v in VARIATIONS)], added))
    return StudyFindings(tables=tables, assumptions=ASSUMPTIONS, disagreements=disagreements)
