"""The compiled functions that Python calls."""

import numpy as np

from planning_core.mps.search.loops import records as r
from planning_core.mps.search.loops.jit import cached
from planning_core.mps.search.loops.line_pricing import Ways, best_way, new_ways
from planning_core.mps.search.loops.moves import begin, keep_or_undo, reprice_all
from planning_core.mps.search.loops.pricing import price_item
from planning_core.mps.search.loops.records import Records, Shop, State, Table
from planning_core.mps.search.loops.replanning import propose_replanning
from planning_core.mps.search.loops.transfers import propose_transfers
from planning_core.plant import Floats

_REPLANNING_WORK, _TRANSFER_WORK = 1e-6, 1.2e-7  # of a move, besides what it changes


@cached
def try_moves(shop: Shop, s: State, table: Table, replanning: float, transfers: float) -> None:
    """Spends so much work on replanning items, and then on transfers."""
    move = s.move[0]
    reprice_all(shop, s)
    move.work = 0.0
    while move.work < replanning:
        table.tally[0] = 0
        begin(s)
        keep_or_undo(shop, s, propose_replanning(shop, s, table))
        move.work += _REPLANNING_WORK + r.PIECE_WORK * table.tally[0]
    while move.work < replanning + transfers:
        begin(s)
        keep_or_undo(shop, s, propose_transfers(shop, s))
        move.work += _TRANSFER_WORK


@cached
def price_items(
    shop: Shop, table: Table, lots: Records, stock: Records, change: Floats, chosen: Records, values: Floats
) -> None:
    """Writes each item's least cost at these prices into `values`, and what it does for that into `chosen`."""
    for i in range(len(values)):
        values[i] = price_item(shop, table, i, lots, stock, change[i], chosen)


@cached
def price_line(
    ways: Ways, turn_prices: Floats, open_prices: Floats, first: int, keeps: bool, turns: Floats, opens: Floats
) -> float:
    """Returns a line's least cost at these prices, and writes what it does for that into `turns` and `opens`."""
    return best_way(ways, turn_prices, open_prices, first, keeps, turns, opens)


def warm_up() -> None:
    """Calls each with nothing to do, which compiles or loads them."""
    one, two = 0, (0, 0)
    shop = Shop(
        items=r.records(r.ITEM, one),
        routes=r.records(r.ROUTE, one),
        lots=r.records(r.LOT, two),
        uses=r.records(r.USE, one),
        lines=r.records(r.LINE, two),
        rivals=np.zeros(two, dtype=np.int64),
        matrices=r.records(r.MATRIX, one),
        turns=r.records(r.TURN, (0, 0, 0)),
        orders=r.records(r.ORDER, two),
        earlier=r.records(r.EARLIER, (0, 0, 0)),
    )
    state = State(
        changes=r.records(r.CHANGE, one),
        lots=r.records(r.PLANNED_LOT, two),
        stock=r.records(r.STOCK, two),
        slots=r.records(r.SLOT, two),
        families=r.records(r.FAMILY, two),
        sequence=np.zeros((0, 0, 0), dtype=np.int64),
        limits=r.records(r.LIMIT, one),
        terms=r.records(r.TERM, one),
        **r.new_move(0, 0),
    )
    table, lots = r.new_table(shop), r.records(r.LOT_PRICE, two)
    try_moves(shop, state, table, 0.0, 0.0)
    price_items(shop, table, lots, r.records(r.STOCK_PRICE, two), np.zeros(0), lots, np.zeros(0))
    price_line(new_ways(0, 0, 0), np.zeros((1, 0, 0)), np.zeros(two), 0, True, np.zeros((1, 0, 0)), np.zeros(two))
