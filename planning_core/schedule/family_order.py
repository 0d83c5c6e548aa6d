"""The order of families on the lines that have a changeover matrix.

An order is held as `places`, of shape (lines, families, periods). The families that are set up in a period run in the
order of their places, each once. A setup that is carried in runs before them all.
"""

from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from planning_core.plant import Flags, Floats, Indices, Plant
from planning_core.plant.matrices import NO_PLACE, Matrices
from planning_core.tolerances import ROUNDOFF, SAME

_MOST_PERMUTED = 7  # families in a period, up to which every order is tried
_OVERLOAD_PRICE = 1e6  # of the time of the longest changeover, in costs of the dearest


class Walk(NamedTuple):
    """The way of each line through its families."""

    families: list[list[list[int]]]  # by line and period, in their order
    opening: Indices  # (lines, periods + 1): the family that it is in when a period begins
    time: Floats  # (lines, periods)
    cost: Floats


def walk(matrices: Matrices, visits: Flags, places: Indices) -> Walk:
    """Returns the changeovers of running the families that `visits` marks, in the order of their places."""
    lines, _, periods = visits.shape
    families, opening = list[list[list[int]]](), np.zeros((lines, periods + 1), dtype=np.intp)
    time, cost = np.zeros((2, lines, periods))
    by_place = np.argsort(places, axis=1, kind="stable")
    in_order = np.where(np.take_along_axis(visits, by_place, axis=1), by_place, -1).transpose(0, 2, 1).tolist()
    for line in range(lines):
        families.append([[family for family in own if family >= 0] for own in in_order[line]])
        times, costs, current = matrices.time[line].tolist(), matrices.cost[line].tolist(), int(matrices.opening[line])
        for t, own in enumerate(families[line]):
            opening[line, t] = current
            for family in own:
                time[line, t] += times[current][family]
                cost[line, t] += costs[current][family]
                current = family
            if not matrices.keeps_family[line]:
                current = matrices.nothing
        opening[line, periods] = current
    return Walk(families, opening, time, cost)


def places_of(families: list[int], count: int) -> Indices:
    """Returns the places of one period in which these families run in this order. The others come before them."""
    return np.argsort([*(family for family in range(count) if family not in families), *families])


def carries_that_fit(matrices: Matrices, has_lot: Flags, places: Indices) -> Flags:
    """Returns where a route's setup could be carried in without changing the order. Shape (routes, periods)."""
    way, fits = walk(matrices, matrices.visits(has_lot), places), np.ones(has_lot.shape, dtype=bool)
    lots = matrices.members.astype(np.float32) @ has_lot + matrices.firm
    for line, family_of in enumerate(matrices.family_of):
        on_it = np.flatnonzero(family_of >= 0)
        family = family_of[on_it]
        opens, closes = (own == family[:, None] for own in (way.opening[line, :-1], way.opening[line, 1:]))
        is_alone_and_last = closes & has_lot[on_it] & (lots[line, family] == 1) & (lots[line].sum(axis=0) > 1)
        fits[on_it] &= opens & ~is_alone_and_last
    return fits


def cheapest_places(plant: Plant, has_lot: Flags, load: Floats, savings: Floats, settled: Indices) -> Indices:
    """Returns the order with the least overload, and then the least cost, over all periods together.

    `load` is each resource's without changeovers, and `savings` what carrying each route's setup in would save.
    A period whose families all have a `settled` place runs them in that order.
    """
    matrices = plant.routes.matrices
    visits, places = matrices.visits(has_lot), np.zeros(settled.shape, dtype=np.intp)
    had_lot = np.column_stack([plant.routes.set_up_at_start, has_lot[:, :-1]])
    savings = savings * (plant.may_carry & has_lot & had_lot)
    for line in range(len(matrices)):
        by_opening = [savings[members].max(axis=0, initial=0) for members in matrices.members[line]]
        orders = [
            _orders_to_try(matrices, line, np.flatnonzero(visits[line, :, t]), settled[line, :, t], t)
            for t in range(has_lot.shape[1])
        ]
        saved = np.vstack([*by_opening, np.zeros(len(orders))])
        for t, families in enumerate(_cheapest_way(plant, line, orders, load[matrices.resource[line]], saved)):
            places[line, :, t] = places_of(families, matrices.nothing)
    return places


def _cheapest_way(plant: Plant, line: int, orders: list[Indices], load: Floats, saved: Floats) -> list[list[int]]:
    """Returns one of each period's orders, by the recursion

    least[t + 1][z] = min over y, and over the orders that end in z, of least[t][y] - saved[y, t] + cost(y, order)
    """
    matrices = plant.routes.matrices
    r, times, costs = matrices.resource[line], matrices.time[line], matrices.cost[line]
    dearest = max(float(costs.max()), float(saved.max()), float(plant.overtime_cost[r].max() * times.max()), 1.0)
    per_hour = dearest / max(float(times.max()), ROUNDOFF)
    # By the family that the line is in: the least cost so far, and the orders that have it.
    best: dict[int, tuple[float, list[list[int]]]] = {int(matrices.opening[line]): (0.0, [])}
    for t, own in enumerate(orders):
        if not own.size:
            best = {family: (value, [*way, []]) for family, (value, way) in best.items()}
        else:
            openings = np.array(list(best))
            time, cost = (
                figures[openings[:, None], own[:, 0]] + figures[own[:, :-1], own[:, 1:]].sum(axis=1)
                for figures in (times, costs)
            )
            overtime = np.maximum(load[t] + time - plant.regular[r, t], 0)
            overload = np.maximum(overtime - plant.overtime[r, t] - ROUNDOFF, 0)
            total = cost + plant.overtime_cost[r, t] * overtime + per_hour * (_OVERLOAD_PRICE * overload + SAME * time)
            total += (np.array([value for value, _ in best.values()]) - saved[openings, t])[:, None]
            before, best = best, {}
            for last in np.unique(own[:, -1]).tolist():
                y, order = divmod(int(np.where(own[:, -1] == last, total, np.inf).argmin()), len(own))
                best[last] = float(total[y, order]), [*before[int(openings[y])][1], own[order].tolist()]
        if not matrices.keeps_family[line]:
            best = {matrices.nothing: min(best.values())}
    return min(best.values())[1]


def _orders_to_try(matrices: Matrices, line: int, families: Indices, settled: Indices, t: int) -> Indices:
    """Returns orders of these families that agree with the planner's. Shape (orders, families)."""
    kept = matrices.kept[line, :, t]
    if (settled[families] != NO_PLACE).all():
        order = families[np.argsort(settled[families], kind="stable")][None]
        if keeps_order(kept, order).all():
            return order
    if len(families) <= _MOST_PERMUTED:
        orders = families[_permutations(len(families))]
    else:
        tour = _tour(matrices.cost[line] + SAME * matrices.time[line], families, kept)
        orders = np.array([np.roll(tour, shift) for shift in range(len(tour))])
    return orders[keeps_order(kept, orders)]


def keeps_order(kept: Indices, orders: Indices) -> Flags:
    """Returns which orders run the families that have a `kept` place in the order of those places."""
    places = kept[orders]
    return np.asarray(((places == NO_PLACE) | (places >= np.maximum.accumulate(places, axis=1))).all(axis=1))


@cache
def _permutations(count: int) -> Indices:
    return np.array(list(permutations(range(count))), dtype=np.intp)


def _tour(costs: Floats, families: Indices, kept: Indices) -> list[int]:
    """Returns a round trip by cheapest insertion, which begins with the families that have a kept place."""
    tour = sorted((f for f in families.tolist() if kept[f] != NO_PLACE), key=kept.__getitem__) or [int(families[0])]
    for family in families.tolist():
        if family not in tour:
            following = np.roll(tour, -1)
            tour.insert(
                int((costs[tour, family] + costs[family, following] - costs[tour, following]).argmin()) + 1, family
            )
    return tour
