"""The changes that a scenario is made of. They are stored as JSON, so their tags and fields are part of the format."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from planning_core.fulfilment.remedies import Bottleneck
from planning_core.plant import InputError, Plant
from planning_core.plant.numbers import read_number
from planning_core.plant.periods import Period, parse_period
from planning_core.plant.plant import Record
from planning_core.plant.work_orders import period_of
from planning_core.tables import TABLES, build_plant, to_sheet, to_sheets
from planning_core.tables.calendar import calendar_of, resources_with_time
from planning_core.tables.fence import where_the_fence_gave_way
from planning_core.tables.shaping import shape_of
from planning_core.text import amount, count, listing, percent, period_name

EditedTables = dict[str, list[Record]]


class _Change(Struct, frozen=True, tag_field="kind"):
    def apply(self, tables: EditedTables, horizon: Sequence[Period]) -> bool:
        """Changes the tables. Returns False if the change lies outside the horizon, or finds nothing to change."""
        raise NotImplementedError


class LineDown(_Change, frozen=True, tag="line down"):
    resource: str | None  # all, if none
    first: str
    last: str
    share: float = 1.0

    def __str__(self) -> str:
        line, when = self.resource or "every line", _span(self.first, self.last)
        return f"{line} down {when}" if self.share == 1 else f"{percent(self.share)} less time on {line} {when}"

    def apply(self, tables: EditedTables, horizon: Sequence[Period]) -> bool:
        periods = _within(horizon, self.first, self.last)
        for resource in _resources(tables, self.resource):
            for period in periods:
                left = {name: (1 - self.share) * hours for name, hours in _hours(tables, resource, period).items()}
                cell = {"resource": resource, "period": period}
                _put(tables, "capacity", cell, **left)
                if reserved := _row(tables["reserves"], cell):
                    _put(tables, "reserves", cell, overtime=reserved["overtime"] * (1 - self.share))
        return bool(periods)


class ExtraShift(_Change, frozen=True, tag="extra shift"):
    resource: str
    first: str
    last: str
    hours: float

    def __str__(self) -> str:
        return f"{amount(self.hours)} more hours on {self.resource} {_span(self.first, self.last)}"

    def apply(self, tables: EditedTables, horizon: Sequence[Period]) -> bool:
        _resources(tables, self.resource)
        for period in (periods := _within(horizon, self.first, self.last)):
            extra = _hours(tables, self.resource, period)["extra"] + self.hours
            _put(tables, "capacity", {"resource": self.resource, "period": period}, extra=extra)
        return bool(periods)


class MoreHours(_Change, frozen=True, tag="more hours"):
    """The hours that a bottleneck lacks, which differ from period to period."""

    resource: str
    hours: tuple[tuple[str, float], ...]  # by period

    def __str__(self) -> str:
        total, when = sum(hours for _, hours in self.hours), _span(self.hours[0][0], self.hours[-1][0])
        return f"{amount(total)} more hours in all on {self.resource} {when}"

    def apply(self, tables: EditedTables, horizon: Sequence[Period]) -> bool:
        applied = [ExtraShift(self.resource, at, at, hours).apply(tables, horizon) for at, hours in self.hours]
        return any(applied)


class MoreSupply(_Change, frozen=True, tag="more supply"):
    """Units that come from outside, sooner than an order could bring them."""

    item: str
    units: tuple[tuple[str, float], ...]  # by period

    def __str__(self) -> str:
        total, when = sum(units for _, units in self.units), _span(self.units[0][0], self.units[-1][0])
        return f"{amount(total)} more of {self.item} arriving {when}"

    def apply(self, tables: EditedTables, horizon: Sequence[Period]) -> bool:
        _named(tables["items"], "item", self.item)
        rows = [
            {"item": self.item, "period": period, "quantity": units}
            for at, units in self.units
            for period in _within(horizon, at, at)
        ]
        tables["receipts"] += rows
        return bool(rows)


class LargerLots(_Change, frozen=True, tag="larger lots"):
    """Pins in place of an item's pinned or frozen lots."""

    item: str
    lots: tuple[tuple[str, str, float], ...]  # each with its route or an empty text, and its period

    def __str__(self) -> str:
        lots = listing([f"{amount(lot)} in {period_name(period)}" for _, period, lot in self.lots], 3)
        return f"{self.item} pinned to {lots}"

    def apply(self, tables: EditedTables, horizon: Sequence[Period]) -> bool:
        _named(tables["items"], "item", self.item)
        lots = [(route, period, lot) for route, at, lot in self.lots for period in _within(horizon, at, at)]
        for route, period, lot in lots:
            _put(tables, "pins", {"item": self.item, "period": period, "route": route or None}, quantity=lot)
        return bool(lots)


class RushOrder(_Change, frozen=True, tag="rush order"):
    item: str
    period: str
    quantity: float

    def __str__(self) -> str:
        return f"a rush order for {amount(self.quantity)} of {self.item} in {period_name(self.period)}"

    def apply(self, tables: EditedTables, horizon: Sequence[Period]) -> bool:
        _named(tables["items"], "item", self.item)
        for period in (periods := _within(horizon, self.period, self.period)):
            cell = {"item": self.item, "period": period}
            number = f"Rush {len(tables['orders']) + 1}"  # so that it stays a line of its own
            tables["orders"].append({**cell, "quantity": self.quantity, "order": number})
            # The forecast too, or the order would only consume it. An adjustment's factor is not to change it.
            factor = shape_of(tables, [self.item], [period], np.ones((1, 1))).factor.item()
            _add(tables, "demand", cell, self.quantity / (factor or 1.0))
        return bool(periods)


class LateReceipt(_Change, frozen=True, tag="late receipt"):
    item: str
    period: str
    delay: int

    def __str__(self) -> str:
        return f"the receipt of {self.item} in {period_name(self.period)} {count(self.delay, 'period')} late"

    def apply(self, tables: EditedTables, horizon: Sequence[Period]) -> bool:
        due = parse_period(self.period)
        late = [k for k, row in enumerate(tables["receipts"]) if (row["item"], row["period"]) == (self.item, due)]
        for k in late:
            tables["receipts"][k] = {**tables["receipts"][k], "period": due.shifted(self.delay)}
        return bool(late)


class LateOrder(_Change, frozen=True, tag="late order"):
    """A firm or started work order arrives later, or with a delay below 0 earlier."""

    order: str
    line: str
    item: str
    delay: int

    def __str__(self) -> str:
        when = "late" if self.delay > 0 else "earlier"
        return f"order {self.order} for {self.item} {count(abs(self.delay), 'period')} {when}"

    def apply(self, tables: EditedTables, horizon: Sequence[Period]) -> bool:
        rows, found = tables["work_orders"], False
        for k, row in enumerate(rows):
            if (row["order"] or row["reference"], row["line"] or "", row["item"]) == (self.order, self.line, self.item):
                column = "due" if row["due"] else "start"
                due = max(period_of(row[column], horizon[0].kind), horizon[0])
                rows[k], found = {**row, column: due.shifted(self.delay)}, True
        return found


class DemandShift(_Change, frozen=True, tag="demand"):
    """Customer orders stay, as they are already booked."""

    family: str | None  # all, if none
    share: float  # up or down

    def __str__(self) -> str:
        demand = f"{percent(abs(self.share))} {'more' if self.share > 0 else 'less'} demand"
        return f"{demand} for {self.family}" if self.family else demand

    def apply(self, tables: EditedTables, horizon: Sequence[Period]) -> bool:
        families = _named(tables["items"], "family", self.family)
        items = {row["item"] for row in tables["items"] if row["family"] in families}

        def scaled(row: Record) -> Record:
            given = [name for name in ("quantity", "sd") if row.get(name) is not None]
            return {**row, **{name: round(row[name] * (1 + self.share), 6) for name in given}}

        for name in ("demand", "outlook"):
            tables[name] = [scaled(row) if row["item"] in items else row for row in tables[name]]
        return True


class CellEdit(_Change, frozen=True, tag="cell"):
    table: str
    key: tuple[str, ...]  # the text of the row's key columns. A row that is not there is added
    column: str
    text: str

    def __str__(self) -> str:
        row = ", ".join(filter(None, self.key))
        return (
            f"{self.column.replace('_', ' ')} of {row} in {TABLES[self.table].title.lower()} set to "
            f"{self.text or 'empty'}"
        )

    def apply(self, tables: EditedTables, horizon: Sequence[Period]) -> bool:
        table = TABLES[self.table]
        # The table may have gained keys since the change was stored.
        key: dict[str, object] = {name: text or None for name, text in zip(table.keys, self.key, strict=False)}
        for column in table.columns:
            if column.kind == "period" and key.get(column.name):
                try:
                    key[column.name] = parse_period(str(key[column.name]))
                except ValueError as error:
                    raise InputError.at(self.table, str(error)) from None
        if self.table in ("demand", "capacity", "costs", "pins") and key["period"] not in (None, *horizon):
            return False
        if self.table == "capacity" and (period := key["period"]) and isinstance(period, Period):
            _capacity_row(tables, self.key[0], period)
        _put(tables, self.table, key, **{self.column: self.text})
        return True


Change = (
    LineDown
    | ExtraShift
    | MoreHours
    | MoreSupply
    | LargerLots
    | RushOrder
    | LateReceipt
    | LateOrder
    | DemandShift
    | CellEdit
)


@dataclass(frozen=True, eq=False)
class ChangedPlant:
    plant: Plant
    remarks: tuple[str, ...]


def relieving(bottleneck: Bottleneck) -> Change:
    """Returns the change that gives a bottleneck what it lacks."""
    if bottleneck.pins:
        return LargerLots(bottleneck.name, bottleneck.pins)
    kind = MoreHours if bottleneck.is_resource else MoreSupply
    return kind(bottleneck.name, tuple(bottleneck.lacks.items()))


def described(changes: Sequence[Change]) -> str:
    return " and ".join(map(str, changes))


def with_changes(plant: Plant, changes: Sequence[Change]) -> ChangedPlant:
    """Returns a copy of the plant with the changes, and without the pins that they leave no room for.

    Raises InputError if its tables then make no sense.
    """
    tables = {name: list(rows) for name, rows in plant.tables.items()}
    horizon = [parse_period(label) for label in plant.periods]
    remarks = [f"This has no effect on today's horizon: {c}." for c in changes if not c.apply(tables, horizon)]
    sheets, lifted = to_sheets(tables), list[Record]()
    while True:
        try:
            changed = build_plant(sheets)
            break
        except InputError as error:
            refused = {problem.row for problem in error.problems if problem.source == "pins" and problem.row}
            if not refused:
                raise
        numbered = list(zip((row for row, _ in sheets["pins"].numbered()), tables["pins"], strict=True))
        lifted += [pin for row, pin in numbered if row in refused]
        tables["pins"] = [pin for row, pin in numbered if row not in refused]
        sheets["pins"] = to_sheet(TABLES["pins"], tables["pins"])
    if lifted:
        pins = "; ".join(f"{pin['item']} in {period_name(pin['period'])}" for pin in lifted)
        remarks.append(f"These pins cannot be kept, and are lifted: {pins}.")
    return ChangedPlant(changed, tuple(filter(None, [*remarks, where_the_fence_gave_way(changed)])))


def _span(first: str, last: str) -> str:
    return f"in {period_name(first)}" if first == last else f"from {period_name(first)} to {last}"


def _within(horizon: Sequence[Period], first: str, last: str) -> list[Period]:
    return [period for period in horizon if parse_period(first) <= period <= parse_period(last)]


def _named(rows: Sequence[Record], column: str, name: str | None) -> list[str]:
    """Returns the name, or with none all that the column holds. Raises InputError if the plant no longer has it."""
    names = list(dict.fromkeys(row[column] for row in rows))
    if name is not None and name not in names:
        raise InputError.at("Scenario", f"the plant has no {column} '{name}'")
    return names if name is None else [name]


def _row(rows: Sequence[Record], key: Record) -> Record | None:
    return next((row for row in rows if all((row.get(name) or None) == value for name, value in key.items())), None)


def _put(tables: EditedTables, table: str, key: Record, **values: object) -> None:
    rows = tables[table]
    if row := _row(rows, key):
        rows[rows.index(row)] = {**row, **values}
    else:
        rows.append({**key, **values})


def _add(tables: EditedTables, table: str, key: Record, quantity: float) -> None:
    _put(tables, table, key, quantity=_number((_row(tables[table], key) or {}).get("quantity")) + quantity)


def _capacity_row(tables: EditedTables, resource: str, period: Period) -> Record:
    """Returns a resource's row for a period. If it has none, a copy of its standing row is added."""
    rows, key = tables["capacity"], {"resource": resource, "period": period}
    if not (row := _row(rows, key)):
        rows.append(row := {**(_row(rows, {**key, "period": None}) or {}), **key})
    return row


def _hours(tables: EditedTables, resource: str, period: Period) -> dict[str, float]:
    """Returns a resource's times in a period before any closure, by their column. It then has a row of its own."""
    row = _capacity_row(tables, resource, period)
    hours = {name: _number(row.get(name)) for name in ("regular", "overtime", "extra")}
    if row.get("regular") in (None, ""):
        hours["regular"] = calendar_of({**tables, "closures": []}).shift_time(resource, period)
    return hours


def _resources(tables: EditedTables, name: str | None) -> list[str]:
    return _named([{"resource": own} for own in resources_with_time(tables)], "resource", name)


def _number(cell: float | str | None) -> float:
    """Returns a cell's value. One that an earlier change has set is still text."""
    try:
        return read_number(cell or "0") if isinstance(cell, str) else cell or 0.0
    except ValueError as error:
        raise InputError.at("Scenario", str(error)) from None
