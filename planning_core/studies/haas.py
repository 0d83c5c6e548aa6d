"""The pencil company of Haas (1979), as far as her thesis prints it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from planning_core.plant import Floats, Indices, Plant
from planning_core.tables import build_plant
from planning_core.tables.sheet import sheets_from

PERIODS = 13
ANNUAL, HOLDING, HOURS, OVERTIME_COST = (100_000, 120_000), (0.30, 0.40), (0.10, 0.12), 9.5
TYPE_OF = np.array([0, 0, 1, 1, 1])
SHARES = np.array([0.6, 0.4, 0.2, 0.3, 0.5])  # ours: hers are not printed
SEASONS = {
    "high": (
        (1.35, 2.52, 2.52, 1.35, 0.93, 0.57, 0.30, 0.15, 0.15, 0.30, 0.57, 0.93, 1.35),
        (2.11, 1.62, 1.16, 0.76, 0.46, 0.28, 0.21, 0.28, 0.46, 0.76, 1.16, 1.62, 2.11),
    ),
    "low": (
        (0.43, 0.61, 0.89, 1.21, 1.21, 1.65, 1.82, 1.65, 1.21, 0.89, 0.61, 0.43, 0.36),
        (0.83, 1.25, 1.55, 1.67, 1.55, 1.25, 0.83, 0.71, 0.62, 0.55, 0.62, 0.71, 0.83),
    ),
}
SETUPS = {
    "A": (200, 300, 300, 800, 200),
    "B": (200, 200, 200, 200, 200),
    "C": (1000, 300, 1000, 1000, 200),
    "D": (700, 200, 700, 1000, 200),
}
Error = tuple[float, float, float, float]  # A, B, C, and the chance that an error is positive
OVERTIME_SHARE = 0.6  # as in Golovin's point


def demand(season: str) -> Floats:
    """Returns demand. Shape (families, periods)."""
    factors = np.array(SEASONS[season])
    return np.round(
        (np.array(ANNUAL)[:, None] * factors / factors.sum(axis=1, keepdims=True))[TYPE_OF] * SHARES[:, None]
    )


def regular_hours(load: Floats, score: float, overtime_share: float = OVERTIME_SHARE) -> float:
    """Returns regular time. At a score of 100 it just carries the highest cumulative load; at 0 with all overtime."""
    peak = float((load.cumsum() / np.arange(1, len(load) + 1)).max())
    return peak * (score / 100 + (1 - score / 100) / (1 + overtime_share))


def forecast(actual: Floats, error: Error, random: np.random.Generator) -> Floats:
    """Returns the actuals with each cell off by (A + B t^C) of itself, t periods ahead."""
    a, b, c, positive = error
    signs = np.where(random.random(actual.shape) < positive, 1, -1)
    return actual * np.maximum(1 + signs * (a + b * np.arange(1, actual.shape[1] + 1) ** c), 0)


PART_USES = {"Wood": (1, 1, 1, 1, 1), "Eraser": (1, 1, 1, 1, 0), "Lead 1": (1, 0, 1, 1, 0), "Lead 2": (0, 1, 0, 0, 1)}


def pencils(
    season: str,
    parts: Mapping[str, tuple[float, float, float]],
    part_score: float,
    *,
    scores: Mapping[str, float] | None = None,
    overtime_shares: tuple[float, float] = (OVERTIME_SHARE, OVERTIME_SHARE),
) -> dict[str, list[Sequence[object]]]:
    """Returns the company's tables. A part has hours, holding cost and setup cost; each family comes in two colours.

    `scores` replace the capacity scores of single resources. `overtime_shares` are for assembly and for parts.
    """
    wanted, families = (
        demand(season),
        ["Size 1, insignia 1", "Size 1, insignia 2", *(f"Size 2, insignia {k}" for k in (1, 2, 3))],
    )
    pencils = [(f"P{f + 1}-{colour}", f) for f in range(len(families)) for colour in ("red", "blue")]
    use = {part: np.array(PART_USES[part]) @ wanted for part in parts}
    loads = {"Assembly": np.array(HOURS)[TYPE_OF] @ wanted}
    for part, (hours, _, _) in parts.items():
        shop = f"{part.split()[0]} shop"
        loads[shop] = loads.get(shop, 0) + hours * use[part]
    scores = dict.fromkeys(loads, part_score) | {"Assembly": 30 if season == "high" else 50} | dict(scores or {})
    shares = {name: overtime_shares[name != "Assembly"] for name in loads}
    regular = {name: round(regular_hours(load, scores[name], shares[name])) for name, load in loads.items()}
    return {
        "items": [
            ("item", "family", "type", "holding_cost", "setup_cost", "on_hand", "lead_time"),
            *((code, families[f], f"Size {TYPE_OF[f] + 1}", HOLDING[TYPE_OF[f]], 0, 0, 0) for code, f in pencils),
            *((part, "", part.split()[0], *figures[1:], 2 * use[part][0], 1) for part, figures in parts.items()),
        ],
        "demand": [("item", *range(1, PERIODS + 1)), *((code, *np.round(wanted[f] / 2)) for code, f in pencils)],
        "bom": [
            ("parent", "part", "quantity"),
            *((code, part, 1) for code, f in pencils for part in parts if PART_USES[part][f]),
        ],
        "routings": [
            ("item", "resource", "run_time"),
            *((code, "Assembly", HOURS[TYPE_OF[f]]) for code, f in pencils),
            *((part, f"{part.split()[0]} shop", figures[0]) for part, figures in parts.items()),
        ],
        "capacity": [
            ("resource", "regular", "overtime", "overtime_cost"),
            *(
                (name, hours, round(shares[name] * hours), OVERTIME_COST if name == "Assembly" else 2)
                for name, hours in regular.items()
            ),
        ],
        "families": [("family", "setup_cost"), *zip(families, SETUPS["A"], strict=True)],
        "settings": [("name", "value"), ("currency", "$")],
    }


def single_stage(demand: Floats, type_of: Indices, setups: tuple[int, ...], regular: float) -> Plant:
    """Returns a plant without parts, whose items are families."""
    names = [f"Family {k}" for k in range(1, len(demand) + 1)]
    plant = build_plant(
        sheets_from(
            items=[
                ("item", "type", "holding_cost", "setup_cost"),
                *((n, k, HOLDING[k], s) for n, k, s in zip(names, type_of, setups, strict=True)),
            ],
            demand=[("item", *range(1, 14)), *((name, *row) for name, row in zip(names, demand.tolist(), strict=True))],
            routings=[
                ("item", "resource", "run_time"),
                *((n, "Assembly", HOURS[k]) for n, k in zip(names, type_of, strict=True)),
            ],
            capacity=[
                ("resource", "regular", "overtime", "overtime_cost"),
                ("Assembly", regular, OVERTIME_SHARE * regular, OVERTIME_COST),
            ],
        )
    )
    return replace(plant, tables={})
