"""Stock in places, or with a status, from which nothing can be delivered."""

import re

from planning_core.files.conversions.columns import said_unit
from planning_core.files.grid_reading import Reading, value_of
from planning_core.text import amount, listing

AVAILABLE, LEFT_OUT = "available", "left out"
_UNAVAILABLE = re.compile(
    r"\b(scrap|quality|damaged|rejected|expired|on hold|hold|unavailable|not available|restricted|virtual locations?|"
    r"partner locations?|gesperrt|schrott|sperr\w+|qualit\w+|[cq]uar[ae]nt\w+|(?:ge)?blo(?:cked|qu|ccat|kkeer)\w*|"
    r"inspe[cç]\w+|p[ée]rim[ée]\w*|abgelaufen|scadut\w+|caducad\w+|non[ -]?conform\w+|zablokowan\w+)\b",
    re.I,
)


def is_unavailable(place_or_status: str) -> bool:
    return bool(_UNAVAILABLE.search(place_or_status))


def drop_unavailable_stock(reading: Reading) -> None:
    positions, stock = reading.positions("location"), reading.position("on_hand")
    if stock is None or not positions:
        return
    names = {cells[position] for cells in reading.rows for position in positions} - {""}
    reading.location_names = {
        name: said_unit(reading, name) or (LEFT_OUT if is_unavailable(name) else AVAILABLE) for name in sorted(names)
    }
    units, unavailable = 0.0, [name for name, fate in reading.location_names.items() if fate == LEFT_OUT]
    for cells in reading.rows if unavailable else ():
        if any(cells[position] in unavailable for position in positions) and (value := value_of(cells[stock])):
            units, cells[stock] = units + value, "0"
    if units:
        cause = f"{amount(units)} units in {listing(unavailable)} are left out as not available"
        reading.warn(f'{cause}; to count them, choose the locations (--unit "{unavailable[0]}={AVAILABLE}")')
