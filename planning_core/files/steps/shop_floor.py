"""How planners write of their lines: alternatives with no route, and purchases."""

import re

from planning_core.files.conversions.columns import said_unit
from planning_core.files.grid_reading import Reading
from planning_core.files.recognition.words import words_of
from planning_core.tables import Sheet
from planning_core.text import listing

ALTERNATIVES, TOGETHER = "alternatives", "together"


def tell_alternatives_from_operations(reading: Reading) -> None:
    """An item's rows on several resources are all needed, unless each is a route. A file may mean either."""
    if reading.table.name != "routings" or reading.positions("route", "operation", "stage", "alternative"):
        return
    heading, resources = reading.header.title_of("resource"), dict[str, set[str]]()
    for item, resource in zip(reading.column("item"), reading.column("resource"), strict=True):
        resources.setdefault(item, set()).add(resource)
    several = {item: names for item, names in resources.items() if len(names) > 1}
    if (said := said_unit(reading, heading)) == ALTERNATIVES:
        reading.add_column("route", reading.column("resource"))
        reading.note("each of an item's rows is a route of its own, and the plan chooses among them")
    elif several and said != TOGETHER and heading != "resource":
        flag = f'--unit "{heading}={ALTERNATIVES}" or ={TOGETHER}'
        # Filler 1 and Filler 2 are more likely alternatives than a mixer and a filler are.
        if alike := [item for item, names in several.items() if len({_kind(name) for name in names}) < len(names)]:
            cause = f"{alike[0]} is listed on {listing(sorted(several[alike[0]]))}; say whether a lot needs any one"
            options = (ALTERNATIVES, TOGETHER)
            reading.ask("unit", f"{cause} or all ({flag})", None, heading, subject=heading, options=options)
        reading.note(f"a lot takes time on all of its item's resources, as for {listing(list(several), 3)} ({flag})")


def _kind(resource: str) -> str:
    return re.sub(r"\d+|\b[a-z]$", "", resource.lower())


def warn_of_purchase_orders(reading: Reading) -> None:
    words = {word for title in reading.titles for word in (*words_of(title), *title.lower().split())}
    if reading.table.name == "orders" and words & {"po", "supplier", "vendor"} and "customer" not in words:
        reading.warn(
            "read as customer orders, though its headings speak of purchasing; "
            f'if this is supply, name its table (--table "{reading.grid.name}=work_orders")'
        )


def kept_setups(capacity: Reading) -> Sheet:
    """Returns the resources table that a list of lines holds beside their capacity."""
    header = tuple(role for role in ("resource", "keeps_setup", "set_up_for") if role in capacity.roles)
    rows = dict(zip(zip(*map(capacity.column, header), strict=True), capacity.row_numbers, strict=True))
    return Sheet(capacity.grid.source, header, tuple(rows), row_numbers=tuple(rows.values()))
