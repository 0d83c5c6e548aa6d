"""Writes the generated plants of this folder and proves their optima: python -m tests.cases.prove

Each optimum comes from branch and bound on the whole model with a gap of 0, and from no other method.
"""

import json
from pathlib import Path

from benchmarks.generate import generate
from benchmarks.generate_factory import generate_factory
from data.generate import write
from planning_core import read_plant
from planning_core.mps.goal import FULL_SERVICE, Goal
from tests.mps.searches import optimum_of_the_model

FOLDER = Path(__file__).parent


def with_lot_rules(tables):
    """Every third item gets a lot multiple, and each item after those a safety stock and a minimum lot."""
    header, *items = tables["items"]
    rules = [[(0, 0, 25), (20, 60, 0), (0, 0, 0)][k % 3] for k in range(len(items))]
    rows = [(*item, *rule) for item, rule in zip(items, rules, strict=True)]
    return {**tables, "items": [(*header, "safety_stock", "min_lot", "lot_multiple"), *rows]}


# By plant: its tables, and the measures and prices of change to prove it at.
PLANTS = {
    "one-line-24x10": (
        generate(24, 10, load=0.97, seed=11),
        [("change", 0), ("change", 0.3), ("worst-change", 3000)],
    ),
    "level-8x8": (generate(8, 8, load=0.9, seed=15), [("smooth", 3)]),
    "factory-14x6": (generate_factory(14, 6, lines=3, seed=14), [("change", 0)]),
    "two-lines-54x8": (generate(54, 8, resources=2, load=0.9, seed=12), [("change", 0), ("global", 0.2)]),
    "lot-rules-15x8": (with_lot_rules(generate(15, 8, load=0.85, seed=13)), [("change", 0), ("change", 0.3)]),
}


def optimum(plant, measure, price):
    goal = Goal({"cost": 1.0, "instability": price}, FULL_SERVICE)
    return round(optimum_of_the_model(plant, measure, goal), 2)


if __name__ == "__main__":
    for name, (tables, goals) in PLANTS.items():
        write(FOLDER / name, tables)
        plant = read_plant(FOLDER / name)
        optima = [{"measure": m, "lambda": price, "optimum": optimum(plant, m, price)} for m, price in goals]
        (FOLDER / name / "optima.json").write_text(json.dumps(optima, indent=1) + "\n")
        print(name, optima)
