"""Results for a person at a terminal."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TextIO

from planning_core.files.order_tables import orders_sentence
from planning_core.fulfilment.causes import explain_shortage, write_off_sentence
from planning_core.fulfilment.listings import deliveries_sentence, remedy_sentence
from planning_core.fulfilment.remedies import remedies
from planning_core.mps.curve import Curve
from planning_core.mps.key_figures import key_figures
from planning_core.mps.result import CUT_SHORT, Result
from planning_core.plant import Plant
from planning_core.schedule.actions import Action
from planning_core.text import amount, count, listing, percent, units

_MOST_REMEDIES = 5
_MOST_ITEMS, _MOST_PERIODS = 25, 8


def plant(found: Plant) -> None:
    print(f"{count(len(found.items), 'item')}: {listing(found.items)}")
    print(f"{count(len(found.periods), 'period')}: {found.periods[0]} to {found.periods[-1]}")
    print(f"Demand: {units(found.forecast.sum())}")
    print(f"Resources: {listing(found.resources) or 'none, so capacity is unlimited'}")
    if found.work_orders:
        print(orders_sentence(found))
    print(f"Earlier plans: {listing([plan.issued for plan in found.earlier_plans]) or 'none'}")


def plan(result: Result, to_do: Sequence[Action]) -> None:
    figures = key_figures(result).values()
    _table(("Figure", "Value", "Unit"), ((f.label, amount(f.value), f.unit) for f in figures))
    items, periods = result.plant.items[:_MOST_ITEMS], result.plant.periods[:_MOST_PERIODS]
    lots = result.quantity[: len(items), : len(periods)]
    _table(
        ("Item", *periods),
        ((item, *(amount(q) if q else "" for q in row)) for item, row in zip(items, lots, strict=True)),
    )
    if lots.shape != result.quantity.shape:
        print("This is the start of the schedule; --json gives all of it.")
    if to_do:
        _table((f"The most urgent of {count(len(to_do), 'action')}",), ([a.with_item()] for a in to_do[:10]))
    print(f"Status: {result.status}, proved to be within {percent(result.gap)} of the best.")
    if result.cut_short:
        print(CUT_SHORT)
    _shortage(result)


def curve(found: Curve) -> None:
    suggested, is_short = found.suggested(), any(plan.shortage for plan in found)
    lines = [
        (
            f"{number} (suggested)" if plan is suggested else str(number),
            *(amount(plan.cost), percent(found.extra_cost(plan))),
            *(amount(plan.total), percent(found.gain(plan)), percent(plan.gap)),
            *[amount(plan.shortage)] * is_short,
        )
        for number, plan in enumerate(found, 1)
    ]
    _table(("Plan", "Cost", "Extra", suggested.measure.capitalize(), "Avoided", "Gap", *["Short"] * is_short), lines)
    print(found.sentence(suggested))
    if found.cut_short:
        print(CUT_SHORT)
    _shortage(suggested)


def _shortage(result: Result) -> None:
    plant, audit = result.plant, result.audit
    sentences = [explain_shortage(plant, audit), deliveries_sentence(plant, audit) * bool(plant.order_book)]
    sentences += [remedy_sentence(plant, each) for each in remedies(plant, audit).bottlenecks[:_MOST_REMEDIES]]
    for sentence in filter(None, [*sentences, write_off_sentence(plant, audit)]):
        print(sentence)


def records(rows: Sequence[Mapping[str, object]], most: int = 40) -> None:
    if rows:
        lines = [
            [amount(cell) if isinstance(cell, float) else str(cell) for cell in row.values()] for row in rows[:most]
        ]
        _table([name.replace("_", " ").capitalize() for name in rows[0]], lines)
    if len(rows) > most:
        print(f"These are {most} of {len(rows):,} rows; --json gives all.")


def text_table(rows: Sequence[Sequence[str]], file: TextIO | None = None) -> None:
    _table(rows[0], rows[1:], file)


def _table(header: Sequence[str], lines: Iterable[Sequence[str]], file: TextIO | None = None) -> None:
    from rich import box  # not loaded for --json, which must start quickly
    from rich.console import Console
    from rich.table import Column, Table

    columns = (Column(title, justify="right" if k and title != "Unit" else "left") for k, title in enumerate(header))
    table = Table(*columns, box=box.SIMPLE_HEAD)
    for line in lines:
        table.add_row(*line)
    console = Console(file=file, markup=False, emoji=False, highlight=False)
    console.width = 400  # a figure must never be cut short; a table takes only the width that it needs
    console.print(table)
