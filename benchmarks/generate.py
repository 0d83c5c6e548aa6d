"""Generated plants of any size: python -m benchmarks.generate FOLDER ITEMS PERIODS

Lots cover one to four periods. Earlier plans are Silver-Meal lots for forecasts that were about 15% off, so nothing
here depends on the code that is measured.
"""

import argparse
from pathlib import Path

import numpy as np

from data.generate import ITEM_COLUMNS, ROUTING_COLUMNS, Rows, write
from planning_core.plant import Floats


def generate(items: int, periods: int, *, resources: int = 1, load: float = 0.9, seed: int = 0) -> dict[str, Rows]:
    """With several resources, each item uses two, overtime is offered and a third of the items may not be late."""
    random = np.random.default_rng(seed)
    codes, horizon = [f"P{i:05d}" for i in range(items)], range(3, 3 + periods)
    mean = random.lognormal(4.4, 0.6, items)
    demand = np.round(
        mean[:, None] * random.gamma(8, 1 / 8, (items, periods)) * (random.random((items, periods)) > 0.12)
    )
    holding = np.round(random.uniform(0.4, 1.6, items), 2)
    cycle = random.uniform(1, 4, items)
    setup = np.round(holding * mean * cycle**2 / 2)
    on_hand = np.round(mean * cycle * random.uniform(0.2, 1.0, items))
    late = [round(8 * h, 2) if resources == 1 or i % 3 else "" for i, h in enumerate(holding)]

    routings: Rows = [ROUTING_COLUMNS]
    needed = np.zeros(resources)
    for i, code in enumerate(codes):
        for r in random.choice(resources, min(resources, 2), replace=False):
            run, changeover = round(random.uniform(0.5, 1.5), 2), round(random.uniform(10, 50))
            routings.append((code, f"R{r}", run, changeover))
            needed[r] += run * demand[i].mean() + changeover / cycle[i]
    extra = 0.1 if resources > 1 else 0.0

    plans: Rows = [("issued", "item", *horizon)]
    for issued in (1, 2):
        known = periods - 3 + issued
        forecast = np.round(demand * random.lognormal(0, 0.15, demand.shape))[:, :known]
        for i, code in enumerate(codes):
            lots = silver_meal(forecast[i], on_hand[i], setup[i], holding[i])
            plans.append((issued, code, *lots, *[""] * (periods - known)))
    return {
        "items": [
            ("item", "family", *ITEM_COLUMNS),
            *((c, f"F{i % 20:02d}", 0, holding[i], late[i], setup[i], on_hand[i]) for i, c in enumerate(codes)),
        ],
        "demand": [("item", *horizon), *((code, *demand[i]) for i, code in enumerate(codes))],
        "routings": routings,
        "capacity": [
            ("resource", "regular", "overtime", "overtime_cost"),
            *((f"R{r}", round(time / load), round(extra * time), 1.5) for r, time in enumerate(needed)),
        ],
        "plans": plans,
    }


def silver_meal(demand: Floats, on_hand: float, setup: float, holding: float) -> Floats:
    need = np.diff(np.maximum(demand.cumsum() - on_hand, 0), prepend=0)
    lots = np.zeros(len(need))
    t = 0
    while t < len(need):
        ahead = np.arange(len(need) - t)
        per_period = (setup + holding * (ahead * need[t:]).cumsum()) / (ahead + 1)
        length = 1 + int(np.argmax(np.append(np.diff(per_period) > 0, True))) if need[t] else 1
        lots[t] = need[t : t + length].sum()
        t += length
    return lots


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("items", type=int)
    parser.add_argument("periods", type=int)
    parser.add_argument("--resources", type=int, default=1)
    parser.add_argument("--load", type=float, default=0.9, help="demand as a share of regular capacity")
    parser.add_argument("--seed", type=int, default=0)
    options = vars(parser.parse_args())
    write(options.pop("folder"), generate(**options))
