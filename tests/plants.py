"""Plants for tests, written as CSV text with | between rows."""

import numpy as np

from planning_core.files.reading import read_sheets
from planning_core.plant import Findings, build_plant

# One item, 10 a period, setup 25, holding 1. Last period's plan made 10 in each. By hand:
#   30 0 0     cost 25 + 20 + 10 = 55   change 40
#   20 0 10    cost 50 + 10      = 60   change 20   (as is 10 20 0)
#   10 10 10   cost 75                  change 0
# so the best plan changes at λ = 5/20 and at λ = 15/20.
TINY = {
    "items": "item,holding_cost,setup_cost|A,1,25",
    "demand": "item,2,3,4|A,10,10,10",
    "plans": "issued,item,2,3,4|1,A,10,10,10",
}


def files_of(**tables):
    return [(f"{name}.csv", text.replace("|", "\n").encode()) for name, text in tables.items()]


def sheets_of(**tables):
    return read_sheets(files_of(**tables), Findings())[0]


def plant_of(**tables):
    findings = Findings()
    return build_plant(read_sheets(files_of(**tables), findings)[0], findings)


def write_plant(folder, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in files_of(**tables):
        (folder / name).write_bytes(data)
    return folder


def table(*rows):
    return "|".join(",".join(map(str, row)) for row in rows)


def random_tables(seed, items, periods, most=3, room=1.5):
    """Whole numbers throughout, and one resource with run time 1, so that some best plan has whole quantities."""
    random = np.random.default_rng(seed)

    def draw(high, low=0):
        return int(random.integers(low, high + 1))

    codes, horizon = [f"P{i}" for i in range(items)], range(3, 3 + periods)
    return {
        "items": table(
            ("item", "unit_cost", "holding_cost", "backlog_cost", "setup_cost", "on_hand"),
            *((c, draw(2), draw(3), random.choice(["", "1", "6"]), draw(4 * most), draw(most, -1)) for c in codes),
        ),
        "demand": table(("item", *horizon), *((c, *(draw(most) for _ in horizon)) for c in codes)),
        "routings": table(("item", "resource", "run_time", "setup_time"), *((c, "M", 1, draw(1)) for c in codes)),
        "capacity": table(
            ("resource", "period", "regular", "overtime", "overtime_cost"),
            *(("M", t, int(room * items * most / 2) + draw(1, -1), draw(items), draw(4)) for t in horizon),
        ),
        "costs": table(("item", "period", "unit_cost", "setup_cost"), (codes[0], horizon[-1], draw(4), draw(9))),
        "plans": table(
            ("issued", "item", *horizon),
            *((1, c, *(draw(most) for _ in horizon[:-1]), "") for c in codes),
            *((2, c, *(draw(1) * draw(2 * most) for _ in horizon)) for c in codes),
        ),
        "settings": table(("name", "value"), ("closing_stock", random.choice(["free", "free", "zero"]))),
    }
