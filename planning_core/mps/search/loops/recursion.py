"""One item's lot sizing, solved exactly. It serves both the lower bound and replanning.

With X the good units that free lots have brought so far, each route's lot in each period of arrival is a stage:

    F[stage](X) = min over q of ( F[stage - 1](X - q) + lot_cost[stage](q) ),

and a period's last stage adds stock_cost(X). On any one piece of lot_cost, the best q is at one of its ends, or puts
X - q at the end of a piece of F. So the new F is the lower envelope of a few shifted copies of the old one, and of
lines that start at its corners. There is one F for each state: which routes carry their setup on, and whether the
period has had its lot, where it may have only one. docs/developer/search.md has the derivation.
"""

import math

from planning_core.mps.search.loops.jit import compiled, inlined
from planning_core.mps.search.loops.pieces import after_free_lot, after_lot, lower_envelope, plus_cost, raised
from planning_core.mps.search.loops.records import MOST_PIECES, MOST_TRACKED, STATES, Records, Table

_HAD_LOT = 1 << MOST_TRACKED  # the bit of a state, beside one for each tracked route
_CARRIED_IN, _CARRIED_OUT, _HAS_LOT = 1, 2, 4  # the bits of a piece's mode
_CALL_TALLY, _STAGE_TALLY = 4, 25  # what handling a list, and setting up a stage, takes in pieces
_NO_LOT = 50  # a lot of so many times the slack is round-off


@compiled
def _after_any_lot(
    table: Table,
    s: int,
    before: Records,
    count: int,
    low: float,
    high: float,
    least: float,
    found: int,
    skips_empty: bool,
) -> tuple[int, int]:
    """Returns the number of pieces and the row of `scratch` that has the best of all lots, and of `found` in row 0."""
    stage, cost, bends = table.stages[s], table.costs[s], table.bends[s]
    best, spare, candidate = 0, 1, table.scratch[2]
    size, base, slope = cost.low, cost.base, cost.slope
    for b in range(cost.bends + 2):
        next_size = bends[b].at if b < cost.bends else cost.high
        for option in range(3):
            new = 0
            if option == 0 and stage.kept > 0 and size <= stage.kept and (stage.kept < next_size or b > cost.bends):
                value = base + slope * stage.kept - stage.kept_saving
                new = after_lot(before, count, stage.kept, value, low, high, candidate)
            elif option == 1 and not (size == 0 and skips_empty) and (b == 0 or cost.high > cost.low):
                is_kept = size == stage.kept and size > 0
                new = 0 if is_kept else after_lot(before, count, size, base + slope * size, low, high, candidate)
            elif option == 2 and next_size > size:
                new = after_free_lot(before, count, size, next_size, base, slope, low, high, candidate)
            if new and found < MOST_PIECES:
                table.tally[0] += _CALL_TALLY + found + new
                found = lower_envelope(table.scratch[best], found, candidate, new, least, table.scratch[spare])
                best, spare = spare, best
        if b < cost.bends:
            base, slope = base - bends[b].rise * next_size, slope + bends[b].rise
        size = next_size
    return found, best


@compiled
def _gather(
    table: Table, s: int, old: int, target: int, has_lot: int, closes: bool, low: float, least: float, into: Records
) -> int:
    """Returns the number of pieces of the best way into a state, with a lot or without, before the lot's own cost."""
    stage, found = table.stages[s], 0
    carries_on = int(target & stage.bit > 0)
    uses_up_period = bool(has_lot and stage.is_exclusive)
    if uses_up_period and not closes and not target & _HAD_LOT:
        return 0
    for carried_in in range(2 if stage.bit else 1):
        cost = table.modes[s, carried_in, carries_on, has_lot]
        mode = carried_in * _CARRIED_IN + carries_on * _CARRIED_OUT + has_lot * _HAS_LOT
        for had_lot in range(2 if stage.is_exclusive else 1):
            is_possible = had_lot == 0 if uses_up_period else closes or had_lot * _HAD_LOT == target & _HAD_LOT
            source = old + (target & ~stage.bit & ~_HAD_LOT | carried_in * stage.bit | had_lot * _HAD_LOT)
            count = table.counts[source]
            if not (is_possible and count and cost < math.inf):
                continue
            table.tally[0] += _CALL_TALLY + found + count
            if found:
                count = raised(table.current[source], count, cost, mode, low, table.scratch[1])
                found = lower_envelope(into, found, table.scratch[1], count, least, table.scratch[2])
                for k in range(found):
                    into[k] = table.scratch[2, k]
            else:
                found = raised(table.current[source], count, cost, mode, low, into)
    return found


@inlined
def _empty_lot_is_useless(table: Table, s: int, carries_on: int) -> bool:
    """Returns whether having no lot is at least as good as a lot of 0."""
    for carried_in in range(2):
        if table.modes[s, carried_in, carries_on, 0] > table.modes[s, carried_in, carries_on, 1] + table.costs[s].base:
            return False
    return True


@inlined
def _trace_back(table: Table, stages: int, last: int, slack: float) -> float:
    """Returns the least value of the last function, and writes the path that leads to it into the stages."""
    best, position, made = math.inf, 0, 0.0
    for k in range(table.counts[last]):
        piece = table.current[last, k]
        end = piece.start if piece.slope >= 0 else piece.end
        if piece.base + piece.slope * end < best:
            best, position, made = piece.base + piece.slope * end, piece.parent, end
    if best == math.inf:
        return best
    for s in range(stages - 1, -1, -1):
        stage, piece = table.stages[s], table.history[position]
        stage.lot, stage.closing, position = piece.lot, made, piece.parent
        stage.carried_in, stage.carried_out = piece.mode & _CARRIED_IN > 0, piece.mode & _CARRIED_OUT > 0
        stage.has_lot = piece.mode & _HAS_LOT > 0
        made = piece.opening if math.isnan(piece.lot) else made - piece.lot
    made = 0.0
    for s in range(stages):  # the slack that the path started with is taken out again
        stage, cost = table.stages[s], table.costs[s]
        if math.isnan(stage.lot):
            lot = min(max(stage.closing - made, cost.low), cost.high)
            lot = cost.step * math.floor(lot / cost.step + 0.5) if cost.step else lot
            stage.lot = lot if lot > _NO_LOT * slack else 0.0
        made += stage.lot
    return best


@inlined
def _file(table: Table, row: int, count: int, filed: int) -> int:
    """Copies a function into the history, and makes those copies its parents. Returns the new length of the history."""
    table.counts[row] = count
    for k in range(count):
        piece = table.current[row, k]
        table.history[filed + k] = piece
        piece.parent, piece.lot, piece.opening = filed + k, 0.0, math.nan
    return filed + count


@compiled
def best_path(table: Table, stages: int, ready: int, slack: float) -> float:
    """Returns the least cost, and writes each stage's lot and mode. It is infinite for no path, or too many pieces.

    `ready` has the bits of the routes that are set up at the start. X starts at anything from 0 to `slack`, so that no
    piece is a mere point.
    """
    old, new, filed, least, bits = 0, STATES, 0, slack / 100, 0
    for s in range(stages):
        bits |= table.stages[s].bit | table.stages[s].is_exclusive * _HAD_LOT
    for state in range(STATES):
        first = table.current[state, 0]
        first.start, first.end, first.base, first.slope = 0.0, slack, 0.0, 0.0
        filed = _file(table, state, int(state & ~ready == 0), filed)
    for s in range(stages):
        stage = table.stages[s]
        closes = s + 1 == stages or table.stages[s + 1].arrival != stage.arrival
        stock = stock_cost_at(table, stage.arrival)
        table.tally[0] += _STAGE_TALLY
        low, high = table.costs[stock].low if closes else 0.0, table.costs[stock].high
        for target in range(STATES):
            table.counts[new + target] = 0
            if target & ~bits or (target & _HAD_LOT and (closes or not stage.is_exclusive)):
                continue
            starts = _gather(table, s, old, target, 1, closes, 0.0, least, table.scratch[3])
            count, row = _gather(table, s, old, target, 0, closes, low, least, table.scratch[0]), 0
            if starts:
                skips_empty = not stage.is_exclusive and _empty_lot_is_useless(table, s, int(target & stage.bit > 0))
                count, row = _after_any_lot(table, s, table.scratch[3], starts, low, high, least, count, skips_empty)
            result = table.current[new + target]
            if closes:
                count = plus_cost(table.scratch[row], count, table.costs[stock], table.bends[stock], result)
            else:
                for k in range(count):
                    result[k] = table.scratch[row, k]
            if max(count, starts) >= MOST_PIECES - 1 or filed + count > len(table.history):
                return math.inf
            table.tally[0] += count
            filed = _file(table, new + target, count, filed)
        old, new = new, old
    return _trace_back(table, stages, old, slack)


@inlined
def stock_cost_at(table: Table, arrival: int) -> int:
    """Returns the position of a period's stock cost among the costs."""
    return len(table.stages) + arrival
