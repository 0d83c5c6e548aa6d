"""The constraints on the order of families on lines with a changeover matrix, named as in docs/developer/model.md."""

from collections.abc import Iterator
from itertools import pairwise, permutations
from typing import Any

import numpy as np

from planning_core.mps.model.largest_lots import first_pieces
from planning_core.mps.model.variables import LotSizingModel
from planning_core.plant.matrices import NO_PLACE


def _family_periods(m: LotSizingModel) -> list[tuple[int, int, int]]:
    """Returns each line with each of its families and each period."""
    families = np.argwhere(m.routes.matrices.exists).tolist()
    return [(line, f, t) for line, f in families for t in range(len(m.plant.periods))]


def periods_open_as_the_last_closed(m: LotSizingModel) -> Iterator[Any]:
    """A period opens in the last family that was set up, and then is idle or goes on to its first."""
    matrices = m.routes.matrices
    for line, f, t in np.ndindex(m.opens.shape):
        if (opens := m.opens[line, f, t]) is None:
            continue
        yield m.total((1, m.first[line, f, :, t]), (1, m.idle[line, f, t]), (-1, opens)) == 0
        if t and matrices.keeps_family[line]:
            closed = m.last[line, f : f + 1, t - 1]  # empty for the family that stands for nothing
            yield m.total((1, closed), (1, m.idle[line, f, t - 1]), (-1, opens)) == 0
        else:
            yield m.total((1, opens)) == float(f == (matrices.nothing if t else matrices.opening[line]))


def families_form_a_path(m: LotSizingModel) -> Iterator[Any]:
    """A family that is visited is entered once, and is then left or is the last."""
    for line, f, t in _family_periods(m):
        visited = m.visited[line, f, t]
        yield m.total((1, m.first[line, :, f, t]), (1, m.follows[line, :, f, t]), (-1, visited)) == 0
        yield m.total((1, m.follows[line, f, :, t]), (1, m.last[line, f, t]), (-1, visited)) == 0


def places_rise_along_the_path(m: LotSizingModel) -> Iterator[Any]:
    """That rules out circles (Miller, Tucker and Zemlin), and holds the order that the planner keeps."""
    matrices, count = m.routes.matrices, m.routes.matrices.nothing
    for line, t in np.ndindex(len(matrices), len(m.plant.periods)):
        place, follows, kept = m.place[line, :, t], m.follows[line, :, :, t], matrices.kept[line, :, t]
        for a, b in permutations(range(len(matrices.names[line])), 2):
            yield m.linear([(1, place[a]), (-1, place[b]), (count, follows[a, b])]) <= count - 1
            if a < b:
                yield m.linear([(1, follows[a, b]), (1, follows[b, a]), (-1, m.visited[line, a, t])]) <= 0
        for a, b in pairwise(sorted(np.flatnonzero(kept != NO_PLACE).tolist(), key=kept.__getitem__)):
            yield m.linear([(1, place[b]), (-1, place[a])]) >= 1


def setups_need_their_family(m: LotSizingModel) -> Iterator[Any]:
    """A setup is made on a visit to its family, and is carried only into a period that opens in that."""
    for line, f, t in _family_periods(m):
        members = np.flatnonzero(m.routes.matrices.members[line, f])
        for k in members:
            yield m.linear([(1, m.paid[k, t]), (-1, m.visited[line, f, t])]) <= 0
        if m.may_be_carried[members, t].any():
            yield m.total((1, m.carried[members, t]), (-1, m.opens[line, f, t])) <= 0


def visits_make_something(m: LotSizingModel) -> Iterator[Any]:
    """A line is turned to a family only for a firm order, or to make a first piece at least."""
    matrices = m.routes.matrices
    if not len(matrices):
        return
    least_need = np.where(m.echelon_need > 0, m.echelon_need, np.inf).min(axis=1)
    pieces = np.minimum(first_pieces(m.plant, m.net), least_need[m.routes.item])
    for line, f, t in _family_periods(m):
        members = np.flatnonzero(matrices.members[line, f])
        if not matrices.firm[line, f, t]:
            yield m.total((1, m.visited[line, f, t]), (-1, m.paid[members, t])) <= 0
        for k in members:
            if piece := min(pieces[k], m.largest.lots[k, t]):
                yield m.linear([(piece, m.paid[k, t]), (-1, m.lot[k, t])]) <= 0


FAMILIES = (
    periods_open_as_the_last_closed,
    families_form_a_path,
    places_rise_along_the_path,
    setups_need_their_family,
    visits_make_something,
)
