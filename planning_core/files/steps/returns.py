"""Negative quantities, which are returns, netted within their period."""

from planning_core.files.grid_reading import Reading, Row, value_of
from planning_core.files.recognition.header import VALUES
from planning_core.files.steps.shapes import WRITTEN_COLUMN, to_long
from planning_core.plant.periods import period_or_none
from planning_core.tables.sheet import number_text
from planning_core.text import amount, listing, rows_named

_NETTED = ("demand", "actuals", "orders", "receipts")


def net_returns(reading: Reading) -> None:
    positions = reading.positions(VALUES, "quantity")
    if reading.table.name not in _NETTED or not any(text[:1] == "-" for p in positions for text in reading.distinct(p)):
        return
    to_long(reading)
    item, when, quantity = (reading.roles.index(role) for role in ("item", "period", "quantity"))
    groups: dict[tuple[str, object], list[Row]] = {}
    for cells in reading.rows:
        if value_of(cells[quantity]) is not None:
            groups.setdefault((cells[item], period_or_none(cells[when])), []).append(cells)
    place = {id(cells): (n, column) for (n, cells), column in zip(reading, reading.column(WRITTEN_COLUMN), strict=True)}
    netted, surplus = [], []
    for (code, period), lines in groups.items():
        returns = [cells for cells in lines if float(cells[quantity]) < 0]
        if not returns:
            continue
        net, (number, column) = sum(float(cells[quantity]) for cells in lines), place[id(returns[0])]
        if net < 0 and reading.days and reading.header.shape == "long":
            surplus.append(f"{code} in {period} by {amount(-net)}")
        elif net < 0:
            reading.error(
                f"{returns[0][quantity]} is negative; it must be 0 or more", number, column or reading.titles[quantity]
            )
        netted += [place[id(cells)][0] for cells in returns]
        left = max(net, 0)
        for cells in lines:  # the last lines give way, and the others keep their own quantities
            kept = min(max(float(cells[quantity]), 0), left)
            cells[quantity], left = number_text(kept), left - kept
    if netted:
        reading.note(f"negative quantities are returns, and are netted within their period: {rows_named(netted)}")
    if surplus:
        reading.warn(f"returns exceed the period's quantity, which is taken as 0, for {listing(surplus, 4)}")
