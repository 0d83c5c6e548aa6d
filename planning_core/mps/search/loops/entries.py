"""The compiled functions that Python calls."""

import numpy as np

from planning_core.mps.search.loops import records as r
from planning_core.mps.search.loops.jit import cached
from planning_core.mps.search.loops.moves import begin, keep_or_undo, reprice_all
from planning_core.mps.search.loops.pricing import price_item
from planning_core.mps.search.loops.records import Records, Shop, State, Table
from planning_core.mps.search.loops.replanning import propose_replanning
from planning_core.mps.search.loops.transfers import propose_transfers
from planning_core.plant import Floats

_ITEM_TALLY = 200  # for setting up an item's recursion, in pieces


@cached
def try_moves(shop: Shop, s: State, table: Table, pieces: int, transfers: int) -> None:
    """Replans items until the recursion has worked out so many pieces, and then tries so many transfers."""
    reprice_all(shop, s)
    pieces += table.tally[0]
    while table.tally[0] < pieces:
        begin(s)
        keep_or_undo(shop, s, propose_replanning(shop, s, table))
        table.tally[0] += _ITEM_TALLY
    for _ in range(transfers):
        begin(s)
        keep_or_undo(shop, s, propose_transfers(shop, s))


@cached
def price_items(
    shop: Shop, table: Table, lots: Records, stock: Records, change: Floats, chosen: Records, values: Floats
) -> None:
    """Writes each item's least cost at these prices into `values`, and what it does for that into `chosen`."""
    for i in range(len(values)):
        values[i] = price_item(shop, table, i, lots, stock, change[i], chosen)
        table.tally[0] += _ITEM_TALLY


def warm_up() -> None:
    """Calls both with nothing to do, which compiles or loads them."""
    one, two = 0, (0, 0)
    shop = Shop(
        *(r.records(kind, shape) for kind, shape in ((r.ITEM, one), (r.ROUTE, one), (r.LOT, two), (r.USE, one))),
        lines=r.records(r.LINE, two),
        rivals=np.zeros(two, dtype=np.int64),
        orders=r.records(r.ORDER, two),
        earlier=r.records(r.EARLIER, (0, 0, 0)),
    )
    by_period = (r.records(kind, two) for kind in (r.PLANNED_LOT, r.STOCK, r.SLOT, r.FAMILY))
    state = State(
        r.records(r.CHANGE, one), *by_period, r.records(r.LIMIT, one), r.records(r.TERM, one), **r.new_move(0)
    )
    table, lots = r.new_table(shop), r.records(r.LOT_PRICE, two)
    try_moves(shop, state, table, 0, 0)
    price_items(shop, table, lots, r.records(r.STOCK_PRICE, two), np.zeros(0), lots, np.zeros(0))
