"""Plants for tests, written as CSV text with | between rows."""

from contextlib import suppress

import numpy as np

from planning_core.files import reading
from planning_core.files.formats.opening import open_files
from planning_core.files.grid import Layout
from planning_core.files.recognition.names import stem
from planning_core.files.understanding import understand
from planning_core.plant import InputError, ProblemLog
from planning_core.tables import build_plant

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
    files, log = files_of(**tables), ProblemLog()
    grids = open_files(files, log)
    return understand(grids, [Layout(stem(grid.file)) for grid in grids], log).sheets


def plant_of(**tables):
    log = ProblemLog()
    return build_plant(reading.read_sheets(files_of(**tables), log), log)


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
        "settings": table(
            ("name", "value"), ("closing_stock", random.choice(["free", "free", "zero"])), ("shortage_margin", 0)
        ),
    }


def with_rules(tables, seed, most=3):
    """The same plant with every shop rule drawn at random. The rules may contradict each other."""
    random = np.random.default_rng([seed, 1])
    header, *items = (row.split(",") for row in tables["items"].split("|"))
    horizon = tables["demand"].split("|")[0].split(",")[1:]

    def sometimes(chance, low, high):
        return int(random.integers(low, high + 1)) if random.random() < chance else ""

    def cells(chance, high):
        return table(("item", *horizon), *((row[0], *(sometimes(chance, 0, high) for _ in horizon)) for row in items))

    rules = [
        (sometimes(0.4, 1, most - 1), sometimes(0.3, most, 2 * most), sometimes(0.3, 2, most), sometimes(0.3, 2, most))
        for _ in items
    ]
    pins = [
        (row[0], random.choice(horizon), int(random.integers(2)) * (rule[3] or 1) * (rule[2] or 1))
        for row, rule in zip(items, rules, strict=True)
        if random.random() < 0.25
    ]
    # From a generator of its own, so that the other draws stay as they are.
    other = np.random.default_rng([seed, 7])
    peaks = [(row[0], other.choice(horizon), int(other.integers(1, most + 1))) for row in items if other.random() < 0.3]
    settings = {"frozen_periods": (0.25, 1, 1), "near_periods": (0.3, 1, 2), "order_weight": (0.3, 1, most)}
    return {
        **tables,
        "items": table(
            (*header, "safety_stock", "max_stock", "min_lot", "lot_multiple", "change_weight"),
            *((*row, *rule, sometimes(0.3, 0, 3)) for row, rule in zip(items, rules, strict=True)),
        ),
        "cushions": table(("item", "period", "safety_stock"), *peaks),
        "orders": cells(0.2, most),
        "receipts": cells(0.15, most),
        "pins": table(("item", "period", "quantity"), *pins),
        "settings": table([tables["settings"]], *((name, sometimes(*odds)) for name, odds in settings.items())),
    }


def plant_with_rules(seed, items, periods, most=3, room=2.0):
    for attempt in range(100):
        with suppress(InputError):
            draw = 100 * seed + attempt
            return plant_of(**with_rules(random_tables(draw, items, periods, most, room), draw, most))
    raise AssertionError("every draw contradicts itself")


def undo_latest(workspace, plant_id, kind):
    """Undoes the latest of the imports or releases, and returns the notes of the other changes that went too."""
    step = getattr(workspace, kind).latest(plant_id)
    reversal = workspace.undoing.of_step(workspace.plants.head(plant_id), kind, step.id)
    workspace.undoing.carry_out(reversal)
    return [revision.note for revision in reversal.also_lost]
