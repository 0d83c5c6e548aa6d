"""Part orders for a master schedule, one part's record, and MRP beside the hierarchy."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from planning_core.files.formats.csv_text import write_csv
from planning_core.files.order_tables import order_rows
from planning_core.jobs.tasks import HierarchyTask
from planning_core.mps.result import Result
from planning_core.parts.bom import BillOfMaterials, bill_of_materials
from planning_core.parts.hierarchy import HierarchyOptions, HierarchySplit
from planning_core.parts.mrp import (
    Explosion,
    mrp,
    numbers_of_orders,
    orders_changed,
    pegging,
    rows_of_all_items,
)
from planning_core.parts.part_orders import PlannedParts
from planning_core.parts.result import PartsResult, as_built, parts_notes
from planning_core.plant import InputError, Plant
from planning_core.reports.charts import levels
from planning_core.reports.html_tables import number_row, period_table, text_table
from planning_core.schedule.actions import actions
from planning_core.schedule.instability import changed_cells, units_changed
from planning_core.schedule.lot_rules import RULES
from planning_core.schedule.order_quantities import as_ordered
from planning_core.text import amount, count, file_name, money, units
from planning_core.ui.components import attention, job_status, named_plans, work_orders
from planning_core.ui.components.curve_picker import CHART
from planning_core.ui.components.fields import pick_item
from planning_core.ui.components.messages import bullets, headline, literal, show_ignored_rules
from planning_core.ui.components.named_plans import Selection
from planning_core.ui.session import Context
from planning_core.ui.state import tab

_SPLITS: dict[HierarchySplit, str] = {
    "joint": "Families and parts jointly",
    "knapsack": "Knapsack",
    "erot": "Equal run-out times",
}
_KEEP: dict[str, Any] = {"persist_state": "session", "label_visibility": "collapsed"}
_bill = lru_cache(maxsize=2)(bill_of_materials)


@lru_cache(maxsize=4)
def _exploded(result: Result, rule: str, repair: bool) -> Explosion:
    bill = bill_of_materials(result.plant, result.lots)
    return mrp(bill, rows_of_all_items(bill, result.plant, result.lots), rule, repair=repair)


@lru_cache(maxsize=4)
def _planned(result: Result, rule: str, repair: bool) -> PlannedParts:
    if result.plant.plans_parts:
        return PlannedParts.of_schedule(_bill(result.plant), result)
    return PlannedParts.of_mrp(_bill(result.plant), _exploded(result, rule, repair))


@lru_cache(maxsize=16)
def _changed(result: Result, rule: str) -> str:
    changed = partial(orders_changed, _bill(result.plant), result.plant, result.lots)
    (orders, moved), (_, needs) = changed(rule), changed("lot-for-lot")
    before = f" ({amount(needs)} before lot sizing)" if amount(needs) != amount(moved) else ""
    return f"{count(orders, 'part order')}, by {units(moved)}{before}" if orders else "no part order"


def _own_parts_changed(result: Result) -> str:
    plant, is_part = result.plant, _bill(result.plant).is_part
    changed = np.logical_or.reduce(list(changed_cells(plant, result.quantity).values()))
    moved = units_changed(plant, result.audit.schedule)[is_part].sum()
    return f"{count(int(changed[is_part].sum()), 'part order')}, by {units(moved)}" if moved else "no part order"


def part_orders_changed(result: Result) -> str | None:
    """Returns how many part orders the plan changes, in words; None with no parts, no release or faulty tables."""
    if result.plant.plans_parts:
        return _own_parts_changed(result) if result.plant.released else None
    with suppress(InputError):
        if result.plant.tables["bom"] and result.plant.released:
            return _changed(result, tab().preferences.lot_rule)
    return None


def has_parts(plant: Plant) -> bool:
    if not plant.tables["bom"]:
        st.info(
            "This page needs the bom table: each parent, its parts and their quantities. The Cleaners example has one."
        )
    return bool(plant.tables["bom"])


def show(context: Context, chosen: Selection) -> None:
    with context.toolbar:
        named_plans.picker(context, chosen)
        rule, repair = next(iter(RULES)), True
        if not context.plant.plans_parts:
            rule = st.selectbox("Lot rule", list(RULES), 0, lambda rule: RULES[rule][0], "rule", width=220, **_KEEP)
            repair = st.toggle("Repair overloads", True, key="repair", persist_state="session")
            tab().preferences.lot_rule = rule
    result = chosen.plan.result
    bill, parts, plant = _bill(result.plant), _planned(result, rule, repair), result.plant
    by_mrp = partial(_exploded, result, rule, repair)
    changed, cost = (
        part_orders_changed(result),
        f", and its parts cost {money(parts.cost, plant.currency)}" * bool(parts.cost),
    )
    against = "" if changed is None else f" It changes {changed}."
    headline(f"This plan needs {count(len(parts.orders), 'part order')}{cost}.{against}", chosen.remark)
    if plant.plans_parts:
        st.caption("Parts are planned together with the products, so these orders are part of the chosen plan.")
    attention.line(context, result)
    if not plant.plans_parts:
        if notes := parts_notes(bill, by_mrp()):
            st.caption(bullets(notes))
        show_ignored_rules(plant, "MRP")
    views: dict[str, Callable[[BillOfMaterials, PlannedParts], None]] = {
        "Orders": partial(_orders, context, chosen.plan.name),
        **({"In the ERP": lambda *_: _in_the_erp(bill, result)} if plant.work_orders else {}),
        "Part record": partial(_record, context),
        "Beside MRP and the hierarchy" if plant.plans_parts else "Beside the hierarchy": lambda *_: _beside(
            context, rule, bill, by_mrp(), result
        ),
    }
    for place, view in zip(st.tabs(list(views), key="parts_tab", on_change="rerun"), views.values(), strict=True):
        if place.open:
            with place:
                view(bill, parts)


def _orders(context: Context, plan_name: str, bill: BillOfMaterials, parts: PlannedParts) -> None:
    header: tuple[str, ...] = ("Release", "Part", "Description", "Quantity", "Due", "Already late (units)", "Supplier")
    rows: Sequence[tuple[Any, ...]] = parts.orders
    if not any(order.supplier for order in parts.orders):
        header, rows = header[:-1], [row[:-1] for row in rows]
    in_erp = numbers_of_orders(bill)
    if any(row[:2] in in_erp for row in rows):
        header, rows = (*header, "Planned in the ERP as"), [(*row, in_erp.get(row[:2], "")) for row in rows]
    name = f"{file_name(context.name, bill.plant.periods[0], plan_name, 'part-orders')}.csv"
    st.download_button(
        "Orders as CSV",
        partial(write_csv, header, [(*row[:3], as_ordered(row[3]), *row[4:]) for row in rows]),
        name,
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
    )
    numbers = {title: st.column_config.NumberColumn(format="localized") for title in (header[3], header[5])}
    frame = pd.DataFrame(rows, columns=header).astype({header[5]: float})
    st.dataframe(
        frame, column_config=numbers, hide_index=True, row_height=28, placeholder="", alt="Part orders, earliest first"
    )


def _in_the_erp(bill: BillOfMaterials, result: Result) -> None:
    parts = {item for item, is_part in zip(bill.plant.items, bill.is_part, strict=True) if is_part}
    rows = order_rows(result.plant, actions(result.plant, result.audit.schedule))
    if own := [row for row in rows if row.item in parts]:
        work_orders.open_orders(own)
    else:
        st.info("The ERP has no open order for any part.")


def _record(context: Context, bill: BillOfMaterials, parts: PlannedParts) -> None:
    plant, orders, rows = bill.plant, parts.as_in_bill, np.flatnonzero(bill.is_part)
    with st.container(horizontal=True, vertical_alignment="center"):
        j = int(rows[pick_item(plant.only(rows), context.key("part"))])
        *shorter, longest = parts.lead_times[j]
        lead_time = " or ".join([*map(str, shorter), count(longest, "period")])
        st.caption(
            f"Opening stock {amount(plant.on_hand[j])}, safety stock {amount(plant.safety_stock[j, 0])}, "
            f"lead time {lead_time}."
        )

    def purpose(i: int) -> str:
        name = f"{plant.items[i]} {plant.descriptions[i]}"
        return f"Firm orders that take {name}" if plant.firm_usage[i].any() and not plant.is_product[i] else name

    pegs = sorted(pegging(bill, orders, j).items(), key=lambda peg: -peg[1].sum())
    lines = [
        number_row("Gross requirement", bill.gross(orders)[j]),
        number_row("Receipts and firm orders", plant.receipts[j]),
        number_row("Planned receipts", parts.arrivals[j]),
        number_row("Projected stock", parts.level[j], zeros=True),
        number_row("Planned orders", parts.started[j], bold=True),
        number_row("The requirement is for", 0 * orders[j], bold=True),
        *(number_row(purpose(i), quantities) for i, quantities in pegs[:60]),
    ]
    st.html(period_table("Part record", "Units", plant.periods, lines))


def _beside(context: Context, rule: str, bill: BillOfMaterials, explosion: Explosion, plan: Result) -> None:
    plant = bill.plant
    with st.container(horizontal=True, vertical_alignment="center"):
        split = st.selectbox("Disaggregation", list(_SPLITS), 0, _SPLITS.__getitem__, "part_split", width=250, **_KEEP)
        flexibility = st.toggle(
            "Flexibility inventory", True, help="Counts spare parts that suit any product as usable."
        )
        feedback = st.toggle("Feedback", True, help="Plans again with the part stock and usage that the split showed.")
    job = job_status.request(context, HierarchyTask(HierarchyOptions(split, flexibility, feedback, rule)))
    if not (hierarchy := job_status.result(context, job, PartsResult, "Planning products and parts together")):
        return
    both = {"MRP": as_built(bill, explosion), "Hierarchy": hierarchy}
    rows = [["Total cost", *(money(result.cost, plant.currency) for result in both.values())]]
    rows += [
        [f"Cost of {kind}", *(money(result.costs[kind], plant.currency) for result in both.values())]
        for kind in hierarchy.costs
    ]
    rows.append(["Overtime (hours)", *(amount(result.overtime) for result in both.values())])
    rows.append(["Backorders (units × periods)", *(amount(result.backorders) for result in both.values())])
    left, right = st.columns([1, 1.5], gap="medium")
    left.html(text_table("MRP beside the hierarchy", [["", *both], *rows]))
    if plan.plant.plans_parts:
        left.markdown(literal(f"Planned together, the chosen plan costs {money(plan.cost, plant.currency)}."))
    show_ignored_rules(plant, "The hierarchy")
    left.caption(
        "In both, a product waits for its parts. The hierarchy plans the products itself, and ignores lot sizes. "
        "Costs compare only at equal backorders, and leave out what is bought in place of making."
    )
    if plant.resources:
        r = plant.resources.index(
            right.selectbox("Resource", plant.resources, len(plant.resources) - 1, label_visibility="collapsed")
        )
        loads = {name: result.load[plant.resources[r]] for name, result in both.items()}
        limits = {"Regular": plant.regular[r], "With overtime": plant.regular[r] + plant.overtime[r]}
        chart = levels.stacked(plant.periods, loads, limits, "Load (hours)").update_layout(barmode="group")
        right.plotly_chart(chart, config=CHART, alt="Load under each method")
