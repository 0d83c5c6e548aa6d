"""What the planner lays over the forecast: promotions and lost customers, and items that come and go."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from planning_core.plant import InputError, Plant
from planning_core.plant.periods import parse_period
from planning_core.plant.plant import Record
from planning_core.reports.charts.forecast import before_and_after
from planning_core.reports.shaping_text import adjustment_in_words, life_in_words
from planning_core.tables import TABLES, to_sheet
from planning_core.tables.shaping import plain_forecast, successors_without_forecast
from planning_core.text import amount, listing
from planning_core.ui.components import dialogs
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.fields import number
from planning_core.ui.components.filters import item_filter
from planning_core.ui.components.messages import as_typed, headline, literal, reported
from planning_core.ui.session import Context

_PERIODS_OFFERED = 60  # beyond the horizon
_MOST_LISTED = 60
_MORE, _LESS = "More", "Less"
_NO_LIFE = {"replaces": "", "first_period": None, "last_period": None}


def show(context: Context, plant: Plant) -> None:
    plain = plain_forecast(plant)
    with st.container(horizontal=True, vertical_alignment="center"):
        rows = item_filter(plant)
        dialogs.button("Add an adjustment", "Adjust the forecast", partial(_adjust, context, plant), type="primary")
        dialogs.button("Phase an item in or out", "Phase an item in or out", partial(_phase, context, plant))
    before, after = plain[rows].sum(axis=0), plant.forecast[rows].sum(axis=0)
    if (plain[rows] != plant.forecast[rows]).any():
        headline(f"Your adjustments take the forecast from {amount(before.sum())} to {amount(after.sum())} units.")
    else:
        headline(f"The forecast is {amount(before.sum())} units, and no adjustment changes it.")
    st.plotly_chart(before_and_after(plant.periods, before, after), config=CHART, alt="The forecast before and after")
    adjustments, items = plant.tables["adjustments"], plant.tables["items"]
    for k, row in list(enumerate(adjustments))[::-1][:_MOST_LISTED]:
        others = [other for other in adjustments if other is not row]
        is_known = row["item"] in plant.items if row["item"] else row["family"] in plant.families
        text = adjustment_in_words(row) + " (Not used: no item has this code or family.)" * (not is_known)
        _entry(context, text, f"adjustment_{k}", "adjustments", others)
    for row in [row for row in items if life_in_words(row)][:_MOST_LISTED]:
        cleared = [{**row, **_NO_LIFE} if other is row else other for other in items]
        _entry(context, life_in_words(row), f"life_{row['item']}", "items", cleared)
    if waiting := successors_without_forecast(plant):
        advice = "Renew the forecast from past sales, import one, or add units as an adjustment."
        st.warning(literal(f"No forecast has gone over to {listing(waiting)} yet. {advice}"))
    st.caption("Adjustments stay through every import and every new forecast. Plant data has them as tables.")


def _entry(context: Context, text: str, key: str, table: str, without: Sequence[Record]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(literal(text))
        remove = reported(_save, context, table, without, f"Removed: {text}")
        st.button("Remove", key, on_click=remove, type="tertiary", disabled=not context.may_edit)


def _save(context: Context, table: str, rows: Sequence[Record], note: str) -> None:
    with as_typed("Nothing was saved", {}):
        context.workspace.plants.save(context.head, {table: to_sheet(TABLES[table], rows)}, note)


def _periods(plant: Plant) -> list[str]:
    last = parse_period(plant.periods[-1])
    return [*plant.periods, *(str(last.shifted(t + 1)) for t in range(_PERIODS_OFFERED))]


def _products(plant: Plant) -> dict[str, str]:
    named = zip(plant.items, plant.descriptions, plant.is_product, strict=True)
    return {item: f"{item} {name}".strip() for item, name, is_product in named if is_product}


def _adjust(context: Context, plant: Plant) -> None:
    families = {family for family, is_product in zip(plant.families, plant.is_product, strict=True) if is_product}
    targets = {("family", name): f"Family {name}" for name in sorted(families - {""})}
    targets |= {("item", item): label for item, label in _products(plant).items()}
    column, name = st.selectbox("For", list(targets), format_func=targets.__getitem__)
    left, right = st.columns(2)
    first = left.selectbox("From", periods := _periods(plant))
    last = right.selectbox("To", periods[periods.index(first) :], None, placeholder="From then on")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        sign = 1 if st.radio("Demand is", (_MORE, _LESS), horizontal=True) == _MORE else -1
        share = number("By (%)", 0, f"adjustment_share_{context.head.id}", width=110) / 100
        units = number("And by units in each period", 0, f"adjustment_units_{context.head.id}", width=200)
    reason = st.text_input("Reason", placeholder="Spring promotion")
    if st.button("Add adjustment", type="primary"):
        if not (share or units) or not reason.strip() or sign * share < -1:
            cause = "demand cannot fall by more than 100%" if sign * share < -1 else "give a change and its reason"
            raise InputError.at("Adjustment", cause)
        row: dict[str, object] = {
            "item": None,
            "family": None,
            column: name,
            "from": first,
            "to": last,
            "reason": reason.strip(),
        }
        row |= {"factor": round(1 + sign * share, 9) if share else None, "quantity": sign * units}
        if any((old[column], str(old["from"])) == (name, first) for old in plant.tables["adjustments"]):
            raise InputError.at("Adjustment", f"{name} has one from {first} already; remove that, and add both as one")
        _save(context, "adjustments", [*plant.tables["adjustments"], row], f"Adjusted: {adjustment_in_words(row)}")
        dialogs.done("The adjustment is added.")


def _phase(context: Context, plant: Plant) -> None:
    products, items = _products(plant), plant.tables["items"]
    item = st.selectbox(
        "Item", list(products), format_func=lambda code: products.get(code, code), accept_new_options=True,
        help="Type a code that is not in the list to add a new item.",
    )  # fmt: skip
    own = next((row for row in items if row["item"] == item), None)

    def choose(label: str, column: str, options: Sequence[str], empty: str, help: str | None = None) -> str | None:
        stored = str(own[column]) if own and own[column] else None
        options = [stored, *options] if stored and stored not in options else options
        index = options.index(stored) if stored else None
        return st.selectbox(label, options, index, key=f"{column}_{item}", placeholder=empty, help=help)

    first = choose("On sale from", "first_period", _periods(plant), "Always")
    last = choose("On sale until", "last_period", _periods(plant), "For good")
    help = "A forecast from past sales goes over to this item, once you renew it. An imported one does not."
    old = choose("Takes over the history of", "replaces", [code for code in products if code != item], "No item", help)
    if own is None:
        st.caption("A new item gets the family, costs and price of the one that it replaces. It needs its own routing.")
    if st.button("Save item", type="primary"):
        model = own or next(({**row, "on_hand": 0, "description": ""} for row in items if row["item"] == old), {})
        row = {**model, "item": item, "first_period": first, "last_period": last, "replaces": old or ""}
        rows = [row if other is own else other for other in items] if own else [*items, row]
        _save(context, "items", rows, life_in_words(row) or f"{item} is always on sale")
        dialogs.done(f"Saved {item}.")
