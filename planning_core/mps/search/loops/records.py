"""The record arrays that the loops work on. Units of stock are good units, and those of a lot are what is started."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

Records = Any  # a NumPy array with named fields
MOST_TRACKED = 2  # routes of an item whose carried setups the recursion follows; each doubles its work
MOST_PIECES = 4000  # in one function
_MOST_BENDS = 40  # likewise
_PIECES_IN_ALL = 600_000
PIECE_WORK = 1.5e-8  # what working out a piece takes; see `work`
_JOURNAL_LENGTH, _QUEUE_LENGTH = 2048, 24
MOST_REORDERINGS = 256  # in one move; the journal has this room for them on top
MOST_SEQUENCED = 10  # families on a line, up to which the bound tries every order


def _type(floats: str = "", wholes: str = "") -> np.dtype[Any]:
    return np.dtype([*((name, "f8") for name in floats.split()), *((name, "i8") for name in wholes.split())])


class Shop(NamedTuple):
    """What no method changes."""

    items: Records
    routes: Records
    lots: Records  # (routes, periods)
    uses: Records  # a route's rows on its resources, in the routes' order
    lines: Records  # of the bill, by line and period, in the parents' order
    rivals: Records  # (resources, most routes on one): each resource's routes, repeated to fill the row
    matrices: Records  # (lines with a matrix,)
    turns: Records  # (those lines, from, to)
    # Instability. The rows are the routes, and then the items that are compared as a whole.
    orders: Records  # (rows, periods)
    earlier: Records  # (rows, periods, plans)


ITEM = _type(
    "step slack swing_weight usual_lot value",  # `step` is the multiple that all its lots have in good units, if any
    "first_route end_route first_line end_line may_waste life reach longest_lead are_alike",
)
ROUTE = _type("yields parts_cost first_piece", "item first_use end_use lead takes_parts keeps_setup set_up_at_start")
LOT = _type("unit_cost setup_cost smallest multiple largest fixed", "is_free total_is_fixed may_carry")
USE = _type("run_time setup_time", "resource family node")  # `node` is the family's number in a matrix, or -1
MATRIX = _type(wholes="resource size first_family keeps_family")
TURN = _type("time cost")
LINE = _type("quantity", "part")
ORDER = _type("released charge", "is_compared")
EARLIER = _type("quantity weight")


class State(NamedTuple):
    """A schedule under annealing, with the price or penalty of each thing that it may do."""

    changes: Records  # (items,)
    lots: Records  # (routes, periods)
    stock: Records  # (items, periods)
    slots: Records  # (resources, periods)
    families: Records  # (changeovers, periods)
    sequence: Records  # (lines with a matrix, periods, places): all families in order, also those with no lot
    limits: Records  # the linear rules
    terms: Records  # their coefficients, in the lots' order
    troubled: Records  # the items that break a limit, or could mend one
    move: Records  # (1,): the move under way
    journal: Records  # what it has changed, so that it can be undone
    queue: Records  # the items that it has yet to deal with


CHANGE = _type("total price cap penalty")  # `penalty` is for what lies above the cap
PLANNED_LOT = _type("quantity", "first_term end_term")
STOCK = _type(
    "quantity level level_before expiring wasted holding_cost backlog_cost credit "
    "target least on_time safe most rule_penalty shortage_penalty safety_penalty"
)
SLOT = _type(
    "time load regular available overtime_cost penalty credit carry_credit cost saving",
    # `carried` is the route that is wished to be, or -1. `matrix` is -1 for a resource that has none.
    "lots carried keeps_setup matrix opening closing",
)
FAMILY = _type("time cost", "lots kept")  # in a matrix it has no time or cost of its own, but may have a kept place
LIMIT = _type("value most penalty credit")
TERM = _type("per_unit per_lot", "limit")
MOVE = _type(
    "added temperature work changeover_share", "seed entries reorderings turn troubled"
)  # `troubled` is how many of those there are
# Two lots with their sizes before the move; or, with the route -1, a resource's carried setup before it; or,
# with the route -2, the place that a family had and the one that it took.
ENTRY = _type("size other_size", "route period other_route other_period resource carried place new_place")


class Table(NamedTuple):
    """One item's recursion. It has a stage for each period of arrival and each route."""

    stages: Records
    modes: Records  # (stages, carried in, carried out, has a lot): what each costs besides the lot; infinite if barred
    costs: Records  # piecewise linear: that of each stage's lot, and then that of each period's stock
    bends: Records  # (costs, bends)
    history: Records  # the pieces of all stages
    current: Records  # (2 x states, pieces): those of the last stage and the next
    counts: Records  # (2 x states,)
    scratch: Records  # (5, pieces)
    tally: Records  # (1,): the pieces that have been worked out


STAGE = _type(
    "kept kept_saving lot closing",
    "route period arrival bit is_exclusive carried_in carried_out has_lot",
)
COST = _type("low high base slope step", "bends")
BEND = _type("at rise")
# A piece is base + slope x X, from start to end. It comes from the piece `parent` of the stage before, by a `lot` of
# this size; or, where that is NaN, by the lot that leads from `opening` to X.
PIECE = np.dtype([*_type("start end base slope lot opening").descr, ("parent", "i4"), ("mode", "i4")])
STATES = 2 ** (MOST_TRACKED + 1)

# The prices of a lower bound, and what the items do at them.
LOT_PRICE = _type("lot runs paid carried through")
STOCK_PRICE = _type("arrived owed lack behind zero safe due least most")  # the last five are values of X


def records(kind: np.dtype[Any], shape: int | tuple[int, ...], **fields: ArrayLike) -> Records:
    """Returns an array with these fields, each broadcast to its shape. The others are 0."""
    array = np.zeros(shape, dtype=kind)
    for name, values in fields.items():
        array[name] = values
    return array


def ranges(name: str, owners: ArrayLike, count: int) -> dict[str, ArrayLike]:
    """Returns where each owner's entries begin and end, in a list that is sorted by owner."""
    bounds = np.searchsorted(owners, np.arange(count + 1))
    return {f"first_{name}": bounds[:-1], f"end_{name}": bounds[1:]}


def new_move(items: int, seed: int) -> dict[str, Records]:
    """Returns the last four fields of a State."""
    return {
        "troubled": np.zeros(items, dtype=np.int64),
        "move": records(MOVE, 1, seed=seed),
        "journal": records(ENTRY, _JOURNAL_LENGTH + MOST_REORDERINGS),
        "queue": np.zeros(_QUEUE_LENGTH, dtype=np.int64),
    }


def new_table(shop: Shop) -> Table:
    """Returns room for the recursion of any of the shop's items."""
    arrivals = shop.lots.shape[1] + int(shop.items["longest_lead"].max(initial=0))
    stages = arrivals * int((shop.items["end_route"] - shop.items["first_route"]).max(initial=0))
    return Table(
        stages=records(STAGE, stages),
        modes=np.zeros((stages, 2, 2, 2)),
        costs=records(COST, stages + arrivals),
        bends=records(BEND, (stages + arrivals, _MOST_BENDS)),
        history=np.empty(_PIECES_IN_ALL, dtype=PIECE),
        current=np.empty((2 * STATES, MOST_PIECES), dtype=PIECE),
        counts=np.zeros(2 * STATES, dtype=np.int64),
        scratch=np.empty((5, MOST_PIECES), dtype=PIECE),
        tally=np.zeros(1, dtype=np.int64),
    )
