"""A generated factory with routes and three levels: python -m benchmarks.generate_factory FOLDER ITEMS PERIODS

Products are filled on one of two lines that keep their setups and change over between families. They are made of
blends, which are made of bought materials. The earlier plan has a lot every few periods, for a forecast that was about
15% off, so nothing here depends on the code that is measured.
"""

import argparse
from pathlib import Path

import numpy as np

from data.generate import Rows, write

_FAMILY_SIZE = 8


def generate_factory(
    items: int, periods: int, *, lines: int = 10, load: float = 0.85, seed: int = 0
) -> dict[str, Rows]:
    random = np.random.default_rng(seed)
    sizes = (items - items // 4 - items // 7, items // 4, items // 7)
    level = np.repeat([0, 1, 2], sizes)
    codes = [f"{'PBM'[depth]}{i:04d}" for i, depth in enumerate(level)]
    mixers = max(lines * 3 // 10, 1)
    fillers, names = lines - mixers, [f"Line {r + 1}" for r in range(lines)]

    bom: Rows = [("parent", "part", "quantity")]
    uses = np.zeros((items, items))
    for i in np.flatnonzero(level < 2).tolist():
        for j in random.choice(np.flatnonzero(level == level[i] + 1), 1 + level[i], replace=False):
            uses[i, j] = random.integers(1, 3)
            bom.append((codes[i], codes[j], uses[i, j]))
    mean = random.lognormal(5.5, 0.6, items) * (level == 0)
    demand = np.round(mean[:, None] * random.gamma(8, 1 / 8, (items, periods)))
    explosion = np.eye(items) + uses.T + uses.T @ uses.T
    usual, cycle = explosion @ mean, random.integers(2, 5, items)
    holding = np.round(random.uniform(0.6, 1.4, items) * np.array([0.3, 0.08, 0.015])[level], 3)
    setup = np.round(holding * usual * cycle**2 / 2 * np.array([0.8, 0.5, 1.0])[level])
    lead = np.array([0, 1, 2])[level]
    on_hand = np.round(usual * (cycle * random.uniform(0.3, 1.0, items) + np.array([1, 2.5, 5])[level]))

    family = np.where(level == 0, np.arange(items) // _FAMILY_SIZE, -1)
    routings: Rows = [("item", "route", "resource", "run_time", "setup_time", "run_cost")]
    changeovers: dict[tuple[str, str], None] = {}
    needed = np.zeros(lines)
    for i in np.flatnonzero(level < 2).tolist():
        main = family[i] % fillers if level[i] == 0 else fillers + i % mixers
        run, lost = round(random.uniform(0.002, 0.005), 4), round(random.uniform(0.3, 0.9), 1)
        routings.append((codes[i], "main", names[main], run, lost, 0))
        needed[main] += run * usual[i] + (lost + (level[i] == 0) * 4 / _FAMILY_SIZE) / cycle[i]
        spare = [(main + 1) % fillers] if level[i] == 0 and family[i] % 2 and fillers > 1 else []
        routings += [(codes[i], "spare", names[r], round(1.3 * run, 4), lost, 0.04) for r in spare]
        changeovers |= {(f"F{family[i]}", names[r]): None for r in (main, *spare) if level[i] == 0}

    plans: Rows = [("issued", "item", "route", *range(1, periods))]
    expected = explosion @ (demand * random.lognormal(0, 0.15, demand.shape))
    for i in range(items):
        due = np.maximum(expected[i].cumsum() - on_hand[i], 0)
        lots, first = np.zeros(periods), max(int((due > 0).argmax()) - lead[i], 0)
        for t in range(first, periods, cycle[i]):
            lots[t] = np.round(due[min(t + lead[i] + cycle[i], periods) - 1] - lots.sum())
        plans.append((0, codes[i], "main" if level[i] < 2 else "", *np.maximum(lots[:-1], 0)))

    item_rows: Rows = [("item", "family", "backlog_cost", "holding_cost", "setup_cost", "on_hand", "lead_time")]
    for i, code in enumerate(codes):
        as_product = (f"F{family[i]}", 8 * holding[i]) if level[i] == 0 else ("", "")
        item_rows.append((code, *as_product, holding[i], setup[i], on_hand[i], lead[i]))
    return {
        "items": item_rows,
        "demand": [("item", *range(1, periods + 1)), *((codes[i], *demand[i]) for i in range(sizes[0]))],
        "bom": bom,
        "routings": routings,
        "capacity": [
            ("resource", "regular", "overtime", "overtime_cost"),
            *((name, round(time / load), round(0.15 * time), 60) for name, time in zip(names, needed, strict=True)),
        ],
        "resources": [("resource", "keeps_setup"), *((name, "yes") for name in names[:fillers])],
        "changeovers": [("family", "resource", "setup_time", "setup_cost"), *((*pair, 2, 150) for pair in changeovers)],
        "plans": plans,
        "settings": [("name", "value"), ("plan_parts", "together")],
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("items", type=int)
    parser.add_argument("periods", type=int)
    arguments = parser.parse_args()
    write(arguments.folder, generate_factory(arguments.items, arguments.periods))
