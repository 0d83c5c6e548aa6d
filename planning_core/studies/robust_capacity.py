"""Aghezzaf, Sitompul and Najid (2010), Tables 1 to 3."""

from dataclasses import replace
from itertools import product

import numpy as np

from planning_core.capacity_risk.flow_shop import FlowShop, scenarios
from planning_core.capacity_risk.options import ReservationModelName, ReservationOptions
from planning_core.capacity_risk.reserve import ideal_costs, reserve
from planning_core.capacity_risk.result import Evaluation
from planning_core.runner import Runner
from planning_core.studies.common import StudyFindings, StudyOptions, table

PERIODS, STAGES, STEPS = 6, 2, 2
TIGHTNESS = {"Loose": 0.55, "Moderate": 0.75, "Tight": 0.95}
VARIABILITY = {"Low": 5, "Medium": 25, "High": 50}
# The tables' averages: by how many percent the cushion costs more than the stochastic plan, the ratio of their
# deviations, and the same two against the regret plan.
PRINTED = (
    *((0.31, 0.79, -2.60, 0.77), (3.49, 0.96, 1.08, 0.71), (4.80, 0.93, 4.20, 0.84)),
    *((0.31, 0.67, 0.17, 0.65), (2.41, 1.18, 1.11, 0.66), (2.77, 1.08, 0.02, 0.86)),
    *((1.23, 0.92, -0.60, 0.97), (4.82, 1.25, 2.95, 0.84), (5.46, 1.10, 1.70, 0.92)),
)
ASSUMPTIONS = [
    "Instances are drawn as in the paper's section 6.1, five to a cell, so figures compare by range only.",
    "The number of sub-periods, the service level and the weights are not printed. We take 2, 95%, and 1 for both.",
    "Each sub-period has half of its period's capacity.",
    "Opening stock is the first period's demand, and is made again by the end, as section 3.2 suggests.",
    "The regret model needs the ideal cost of all 729 scenarios, so it runs on each cell's first instance only.",
    "A disagreement is a cost outside the printed range of its column, or a ratio over 0.1 to the other side of 1.",
]


def instance(tightness: float, variability: float, seed: int, replication: int) -> FlowShop:
    random = np.random.default_rng([seed, replication])
    setup, unit = random.uniform(750, 1000, (1, STAGES, PERIODS * STEPS)), random.uniform(5, 10, (1, PERIODS))
    holding, demand = random.uniform(0.15, 0.25) * unit, random.uniform(150, 250, (1, PERIODS))
    least = setup.reshape(STAGES, PERIODS, STEPS).min(axis=2)
    capacity = np.full((STAGES, PERIODS * STEPS), 0.75 * (least.sum(axis=0) / holding).mean() / tightness / STEPS)
    supply, wanted = np.zeros((1, PERIODS)), demand.copy()
    supply[0, 0], wanted[0, -1] = demand[0, 0], demand[0, -1] + demand[0, 0]
    return FlowShop(
        items=("Film",),
        families=("Film",),
        resources=("First", "Second"),
        periods=tuple(map(str, range(1, PERIODS + 1))),
        family=np.zeros(1, dtype=np.intp),
        stage=np.arange(STAGES),
        steps=STEPS,
        demand=wanted,
        sd=random.uniform(1, variability, (1, PERIODS)),
        supply=supply,
        unit_cost=unit,
        holding_cost=holding,
        lost_cost=2 * (unit + least.sum(axis=0) / demand.min()),
        run_time=np.ones((1, STAGES)),
        setup_time=np.zeros((1, STAGES)),
        setup_cost=setup,
        regular=0.7 * capacity,
        overtime=0.3 * capacity,
        overtime_cost=1.5 * np.repeat(least, STEPS, axis=1) / (STEPS * capacity),
    )


def judged(shop: FlowShop, options: ReservationOptions) -> Evaluation:
    ideal = (
        ideal_costs(shop, scenarios(shop, None, 0).demand, options, options.time_limit)
        if options.model == "regret"
        else None
    )
    return reserve(shop, options, ideal).judged


def run(study: StudyOptions, runner: Runner) -> StudyFindings:
    cells, count = list(product(TIGHTNESS, VARIABILITY)), study.replications or 5
    on_every_instance: tuple[ReservationModelName, ...] = ("stochastic", "cushion")
    keys: list[tuple[tuple[str, str], int, ReservationModelName]] = [(cell, 0, "regret") for cell in cells]
    keys += [(cell, k, model) for cell in cells for k in range(count) for model in on_every_instance]
    shared = study.options(1e-3, len(cells), runner.workers)
    base = ReservationOptions(seed=study.seed, solver=study.solver, gap=shared.gap, time_limit=shared.time_limit)
    calls = [
        (instance(TIGHTNESS[t], VARIABILITY[v], study.seed, k), replace(base, model=model)) for (t, v), k, model in keys
    ]
    found = dict(zip(keys, runner.map(judged, calls), strict=True))

    def against(cell: tuple[str, str], model: ReservationModelName, instances: int) -> list[float]:
        pairs = [(found[cell, k, model], found[cell, k, "cushion"]) for k in range(instances)]
        ratios = [(100 * (1 - plan.mean / cushion.mean), plan.deviation / cushion.deviation) for plan, cushion in pairs]
        return np.mean(ratios, axis=0).tolist()

    names = [
        f"{what}, {model}"
        for model in ("stochastic", "regret")
        for what in ("Cushion costs more (%)", "Ratio of deviations")
    ]
    ours = [against(cell, "stochastic", count) + against(cell, "regret", 1) for cell in cells]
    rows = [
        [*cell, *(v for pair in zip(figures, printed, strict=True) for v in pair)]
        for cell, figures, printed in zip(cells, ours, PRINTED, strict=True)
    ]
    disagreements = []
    for k, (name, column) in enumerate(zip(names, np.array(PRINTED).T, strict=True)):
        apart = [
            f"{figures[k]:.2f} against {printed:.2f} ({', '.join(cell).lower()})"
            for cell, figures, printed in zip(cells, ours, column, strict=True)
            if (
                (figures[k] - 1) * np.sign(printed - 1) < -0.1
                if k % 2
                else not column.min() <= figures[k] <= column.max()
            )
        ]
        if apart:
            disagreements.append(f"{name}: {'; '.join(apart)}.")
    header = ["Capacity", "Variability", "Cushion costs more (%)", "Printed", "Ratio of deviations", "Printed"]
    return StudyFindings(
        tables=[
            table(f"The {model} plan against the cushion", header, [row[:2] + row[k : k + 4] for row in rows], 2)
            for model, k in (("stochastic", 2), ("regret", 6))
        ],
        assumptions=ASSUMPTIONS,
        disagreements=disagreements,
    )
