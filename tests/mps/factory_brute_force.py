"""Every plan of a tiny factory, scored from its tables with none of the product's arithmetic.

Setups and changeovers are found by running each machine through every order of its lots.
"""

from functools import cache
from itertools import permutations, product

import numpy as np

from planning_core.mps.search.searched_plant import as_searched
from tests.plants import plant_of, table

LARGEST_LOT = 4


def random_factory(seed):
    """Returns two or three routes over three or two periods, with a random choice of the factory's rules."""
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    routes = pick(
        [("A", "L"), ("B", "L")],
        [("A", "L"), ("B", "L")],
        [("A", "L"), ("A", "M")],
        [("A", "L"), ("B", "M")],
        [("A", "L"), ("A", "M"), ("B", "L")],
        [("A", "L"), ("B", "L"), ("C", "L")],
    )
    periods, names = 6 // len(routes), sorted({item for item, _ in routes})
    bill = [
        (parent, part, pick(1, 1, 2), pick(None, None, (0, 0), (1, 2))) for parent, part in (("A", "B"), ("B", "C"))
    ]
    bill = [line for line in bill if line[1] in names and pick(True, False)]
    parts = {part for _, part, _, _ in bill}
    items = {
        name: {
            "family": pick("F", "F", "G"),
            "holding_cost": pick(1, 2, 5),
            "setup_cost": pick(0, 4, 12),
            "backlog_cost": pick("", 3, 9),
            "shelf_life": (life := pick("", "", "", 0, 1)),
            "on_hand": pick(0, 2, 4) if life == "" else 0,
            "safety_stock": pick(0, 0, 0, 1),
            "min_lot": pick(0, 0, 2),
            "max_lot": pick(3, LARGEST_LOT),
            "lead_time": pick(0, 0, 1),
        }
        for name in names
    }
    machines = {
        name: {
            "regular": pick(5, 7, 12),
            "overtime": pick(0, 2),
            "keeps": (keeps := pick(True, True, False)),
            "on": pick(None, *(k for k, route in enumerate(routes) if route[1] == name)) if keeps else None,
            "changeovers": {
                family: (pick(0, 1, 2), pick(3, 8))
                for family in sorted({items[item]["family"] for item, machine in routes if machine == name})
                if pick(True, False)
            },
        }
        for name in sorted({machine for _, machine in routes})
    }
    return {
        "routes": [(*route, pick(1, 1, 2), pick(0, 1, 2), pick(0, 1), pick(0, 3)) for route in routes],
        "items": items,
        "machines": machines,
        "bill": bill,
        "demand": {n: random.integers(0, 4, periods) * (n not in parts or pick(0, 0, 1)) for n in names},
        "released": random.integers(0, 4, (len(routes), periods)),
        "names_routes": pick(True, False),
        "order_weight": pick(0, 0, 2),
        "suppliers": {},  # by route: the lead time and the minimum lot
        "yields": [1] * len(routes),
        "measure": pick("change", "change", "smooth", "worst-change"),
    }


def with_operations(case, seed):
    """Returns the case with yields, and perhaps with a supplier in place of one route. Its machine is "Shop"."""
    random = np.random.default_rng([seed, 1])
    routes, items = list(case["routes"]), case["items"]
    made = {parent for parent, *_ in case["bill"]}
    terms = {}
    for k in reversed(range(len(routes))):  # an item's suppliers come after its own routes
        item, siblings = routes[k][0], sum(route[0] == routes[k][0] for route in routes)
        is_last = k + 1 == len(routes) or routes[k + 1][0] != item
        if is_last and (siblings > 1 or item not in made) and random.random() < 0.6:
            price, order_cost, lead, min_lot = (int(random.choice(own)) for own in ((0, 1, 3), (0, 5), (0, 1), (0, 2)))
            routes[k], terms[k] = (item, "Shop", 0, 0, price, order_cost), (lead, min_lot)
    used = {route[1] for route in routes}
    machines = {
        name: {
            **machine,
            "on": None if machine["on"] in terms else machine["on"],
            "changeovers": {
                family: figures
                for family, figures in machine["changeovers"].items()
                if any(items[item]["family"] == family and on == name for item, on, *_ in routes)
            },
        }
        for name, machine in case["machines"].items()
        if name in used
    }
    yields = [1 if k in terms else random.choice([1, 0.5]) for k in range(len(routes))]
    return {**case, "routes": routes, "machines": machines, "suppliers": terms, "yields": yields}


def plant_from(case):
    """Returns the plant with the charge on surplus among its costs, so that brute force can take that as given."""
    return as_searched(_plant_as_typed(case))


def _plant_as_typed(case):
    routes, machines, periods = case["routes"], case["machines"], range(1, case["released"].shape[1] + 1)
    released = [
        (0, item, machine if case["names_routes"] else "", t, lot)
        for (item, machine, *_), lots in zip(routes, case["released"], strict=True)
        for t, lot in zip(periods, lots, strict=True)
    ]
    return plant_of(
        items=table(("item", *case["items"]["A"]), *((name, *row.values()) for name, row in case["items"].items())),
        demand=table(("item", *periods), *((name, *row) for name, row in case["demand"].items())),
        routings=table(
            ("item", "route", "resource", "run_time", "setup_time", "run_cost", "setup_cost", "yield"),
            *(
                (item, on, on, *figures, good)
                for (item, on, *figures), good in zip(routes, case["yields"], strict=True)
                if on != "Shop"
            ),
        ),
        suppliers=table(
            ("item", "supplier", "price", "order_cost", "lead_time", "min_lot"),
            *((*routes[k][:2], *routes[k][4:], *terms) for k, terms in case["suppliers"].items()),
        ),
        capacity=table(
            ("resource", "regular", "overtime", "overtime_cost"),
            *((name, m["regular"], m["overtime"], 2) for name, m in machines.items()),
        ),
        resources=table(
            ("resource", "keeps_setup", "set_up_for"),
            *(
                (n, "yes" if m["keeps"] else "no", "" if m["on"] is None else routes[m["on"]][0])
                for n, m in machines.items()
            ),
        ),
        changeovers=table(
            ("family", "resource", "setup_time", "setup_cost"),
            *((family, n, *figures) for n, m in machines.items() for family, figures in m["changeovers"].items()),
        ),
        bom=table(
            ("parent", "part", "quantity", "scrap", "valid_from", "valid_to"),
            *(
                (a, b, q / 1.25, 0.25, *((valid[0] + 1, valid[1] + 1) if valid else ("", "")))
                for a, b, q, valid in case["bill"]
            ),
        ),
        plans=table(
            ("issued", "item", "route", "period", "quantity", "line"), *((*row, n) for n, row in enumerate(released))
        ),
        settings=f"name,value|plan_parts,together|whole_units,yes|shortage_margin,0|order_weight,{case['order_weight']}",
    )


def _ways_to_run(case, name, has_lot):
    """Returns the cost and the time lost in each period, for every order of a machine's lots."""
    machine, routes = case["machines"][name], case["routes"]
    family = [case["items"][item]["family"] for item, *_ in routes]
    ways = {(machine["on"], 0, ())}
    for lots in has_lot.T:
        present, later = [k for k, route in enumerate(routes) if route[1] == name and lots[k]], set()
        for (left_on, cost, times), order in product(ways, permutations(present)):
            # A setup that is carried in is the one to run first, and is not made again in the period.
            on, time = left_on if machine["keeps"] and left_on not in order[1:] else None, 0
            for k in order:
                if k != on:
                    turning = on is None or family[on] != family[k]
                    change = machine["changeovers"].get(family[k], (0, 0)) if turning else (0, 0)
                    time += routes[k][3] + change[0]
                    cost += case["items"][routes[k][0]]["setup_cost"] + routes[k][5] + change[1]
                on = k
            later.add((on, cost, (*times, time)))
        ways = later
    return {way[1:] for way in ways}


def _machine_costs(case, lots):
    """Returns each plan's least cost of setups, changeovers and overtime; infinite if it does not fit."""
    costs, patterns = np.zeros(len(lots)), (lots > 0).reshape(len(lots), -1) @ 2 ** np.arange(lots[0].size)
    for pattern, (name, machine) in product(np.unique(patterns), case["machines"].items()):
        plans = patterns == pattern
        running = sum(lots[plans, k] * route[2] for k, route in enumerate(case["routes"]) if route[1] == name)
        each = []
        for cost, times in _ways_to_run(case, name, lots[plans][0] > 0):
            overtime = np.maximum(running + times - machine["regular"], 0)
            each.append(
                np.where((overtime <= machine["overtime"]).all(axis=1), cost + 2 * overtime.sum(axis=1), np.inf)
            )
        costs[plans] += np.min(each, axis=0)
    return costs


def _instability(case, name, own, lots):
    made, released = lots[:, own].sum(axis=1), case["released"][own]
    if case["measure"] == "smooth":
        return np.abs(np.diff(made)).sum(axis=1)
    change = np.abs(lots[:, own] - released) if case["names_routes"] else np.abs(made - released.sum(axis=0))[:, None]
    if case["measure"] == "orders":
        return (change > 0).sum(axis=(1, 2))
    total, demand = (change + case["order_weight"] * (change > 0)).sum(axis=(1, 2)), case["demand"][name].sum()
    return total if case["measure"] == "change" else total * (1 / demand if demand else 0)


def _smallest_lots_expire(case, name, route, terms):
    """Returns whether anything expires if a product is made just in time, in whole units and its smallest lots."""
    (lead, min_lot), good, demand = terms, case["yields"][route], case["demand"][name]
    life, came = case["items"][name]["shelf_life"], np.zeros(len(demand))
    for t in range(lead, len(demand)):
        if (lacking := demand[: t + 1].sum() - came.sum()) > 0:
            came[t] = good * max(np.ceil(lacking / good), min_lot)
    return life != "" and any(came[: t + 1].sum() > demand[: t + life + 1].sum() for t in range(len(demand) - life))


@cache
def solved_factory(seed):
    """Returns the case, its least shortage, and the cost and instability of every plan that serves best.

    From the seed 2000 on it has yields and suppliers.
    """
    case = random_factory(seed) | ({"measure": "orders"} if 1000 <= seed < 2000 or seed >= 3000 else {})
    case = with_operations(case, seed) if seed >= 2000 else case
    routes, periods = case["routes"], case["released"].shape[1]
    lots = np.array(list(product(range(LARGEST_LOT + 1), repeat=len(routes) * periods))).reshape(
        -1, len(routes), periods
    )
    own = {name: [k for k, route in enumerate(routes) if route[0] == name] for name in case["items"]}
    t = np.arange(periods)
    cost = _machine_costs(case, lots) + sum(lots[:, k].sum(axis=1) * route[4] for k, route in enumerate(routes))
    cost = cost + sum((lots[:, k] > 0).sum(axis=1) * routes[k][5] for k in case["suppliers"])
    assembled = {name: lots[:, [k for k in ks if k not in case["suppliers"]]].sum(axis=1) for name, ks in own.items()}
    charged, typed = plant_from(case), _plant_as_typed(case)
    cost = cost + (lots * (charged.by_route.unit_cost - typed.by_route.unit_cost)).sum(axis=(1, 2))
    on_surplus = dict(zip(charged.items, (charged.holding_cost - typed.holding_cost)[:, -1], strict=True))
    service, totals = np.zeros((3, len(lots))), []
    for name, item in case["items"].items():
        lines = [line for line in case["bill"] if line[1] == name]
        used = sum(assembled[a] * q * ((valid[0] <= t) & (t <= valid[1]) if valid else 1) for a, _, q, valid in lines)
        terms = {k: case["suppliers"].get(k, (item["lead_time"], item["min_lot"])) for k in own[name]}
        came = sum(
            np.roll(lots[:, k], lead, axis=1) * (t >= lead) * case["yields"][k] for k, (lead, _) in terms.items()
        )
        leads, min_lots = np.transpose(list(terms.values()))
        supply = item["on_hand"] + (came - used).cumsum(axis=1)
        level, sizes = supply - case["demand"][name].cumsum() + 0.0, lots[:, own[name]]
        allowed = ((sizes == 0) | ((min_lots[:, None] <= sizes) & (sizes <= item["max_lot"]))).all(axis=(1, 2))
        may_waste = bool(lines) or _smallest_lots_expire(case, name, own[name][0], terms[own[name][0]])
        for last in range(periods) if item["shelf_life"] != "" else ():
            fresh = came[:, max(last - item["shelf_life"] + 1, 0) : last + 1].sum(axis=1)
            expired = np.maximum(level[:, last] - fresh, 0)
            allowed &= may_waste | (expired == 0)
            level[:, last:] -= expired[:, None]
            cost = cost + typed.unit_value[typed.items.index(name)] * expired
        allowed &= (level + case["demand"][name].cumsum() >= 0).all(axis=1)
        cost = cost + on_surplus[name] * np.maximum(level[:, -1], 0)
        cost = np.where(allowed, cost, np.inf) + item["holding_cost"] * np.maximum(level, 0).sum(axis=1)
        cost += (item["backlog_cost"] or 0) * np.maximum(-level, 0).sum(axis=1)
        avoidable = (t >= leads.min()) | bool(lines)
        overdue = np.maximum(-level, 0) * (
            avoidable & ((item["backlog_cost"] == "") | bool(lines) | (t == periods - 1))
        )
        unsafe = np.maximum(item["safety_stock"] - level, 0) * avoidable * (item["safety_stock"] > 0)
        service += [overdue.max(axis=1), overdue.sum(axis=1), unsafe.sum(axis=1)]
        totals.append(_instability(case, name, own[name], lots))
    best = np.isfinite(cost)
    for lack in service:
        best &= lack == lack[best].min()
    total = np.max(totals, axis=0) if case["measure"] == "worst-change" else np.sum(totals, axis=0)
    return case, service[0][best][0], cost[best], total[best]
