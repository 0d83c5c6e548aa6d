"""The list of what needs attention: each cause with its effects, what to do, and the way there."""

from collections.abc import Collection, Sequence
from functools import partial

import streamlit as st

from planning_core.attention.concern import HURTS_CUSTOMERS, KINDS, PUTS_AT_RISK, Concern, Matter
from planning_core.attention.filters import Groupings, groupings_of, narrowed
from planning_core.attention.matters import keys_of
from planning_core.files.formats.workbook_writing import XLSX_MIME, Worksheet, write_workbook
from planning_core.plant import Plant
from planning_core.reports.attention_tables import HEADER, attention_rows, effects
from planning_core.scenarios.changes import LateOrder
from planning_core.text import count, file_name, listing
from planning_core.ui.components import curve_search, named_plans
from planning_core.ui.components.attention import attention_for, keys_of_last_period
from planning_core.ui.components.messages import headline, literal, reported
from planning_core.ui.master_schedule.service_tab import open_scenario, try_as_scenario
from planning_core.ui.navigation import START
from planning_core.ui.session import Context
from planning_core.ui.state import Focus, set_widget, tab, widget

_MATTERS_ON_A_PAGE, _CONCERNS_IN_VIEW = 12, 3
_ROWS_IN_VIEW, _ROW_HEIGHT = 10, 28
_COLOURS = {HURTS_CUSTOMERS: "red", PUTS_AT_RISK: "orange"}
_FILTERS = {"Family": "All families", "Line": "All lines", "Planner": "All planners"}
_TABS = {"late-order": "Service", "expiry": "Service", "off-aggregate": "Stock and cost"}
_TABS |= dict.fromkeys(("pull-in", "push-out", "cancel", "overdue"), "Orders")


def show(context: Context) -> None:
    options = curve_search.current_options(context)
    curve, job = curve_search.curve_for(context, options)
    if curve is None:
        curve_search.status(context, [job], waiting=True)
        return
    chosen = named_plans.in_hand(context, curve, options)
    found, before = attention_for(context, chosen.plan.result), keys_of_last_period(context)
    new = set() if before is None else keys_of([*found.open, *found.quiet]) - before
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        named_plans.picker(context, chosen)
        sentence = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        groups = groupings_of(context.plant)
        wanted = [
            st.selectbox(
                label, sorted(names), None, placeholder=_FILTERS[label], key=context.key(f"attention_{label}"),
                label_visibility="collapsed", persist_state="session", width=190,
            ) if names else None
            for label, names in zip(_FILTERS, groups, strict=True)
        ]  # fmt: skip
        with_quiet = bool(found.quiet) and st.toggle("Show acknowledged", key="with_quiet")
        matters = narrowed([*found.open, *(found.quiet if with_quiet else ())], groups, *wanted)
        with sentence:
            headline(
                _sentence(narrowed(found.open, groups, *wanted), narrowed(found.quiet, groups, *wanted), new),
                chosen.remark,
            )
        name = f"{file_name(context.name, context.plant.periods[0], 'attention')}.xlsx"
        workbook = partial(_workbook, context.name, matters, groups, new)
        st.download_button("Export the list", workbook, name, XLSX_MIME, on_click="ignore", disabled=not matters)
        first = 0
        if len(matters) > _MATTERS_ON_A_PAGE:
            pages = {
                k: f"{k + 1} to {min(k + _MATTERS_ON_A_PAGE, len(matters))} of {len(matters)}"
                for k in range(0, len(matters), _MATTERS_ON_A_PAGE)
            }
            first = st.selectbox(
                "Shown", list(pages), format_func=pages.__getitem__, label_visibility="collapsed", width=170
            )
    quiet = {matter.reason for matter in found.quiet}
    for k, matter in enumerate(matters[first : first + _MATTERS_ON_A_PAGE], first):
        noted = found.acknowledged[matter.concerns[0].key].author if matter.reason in quiet else None
        is_worse = noted is None and any(
            own.key in found.acknowledged and not found.acknowledged[own.key].covers(own) for own in matter.concerns
        )
        _matter(context, k, matter, new, noted, is_worse=is_worse)
    curve_search.status(context, [job], quiet=True)


def _sentence(matters: Sequence[Matter], quiet: Sequence[Matter], new: Collection[str]) -> str:
    noted = f" {len(quiet):,} acknowledged." * bool(quiet)
    if not matters:
        return f"Nothing {'else ' * bool(quiet)}needs attention here.{noted}"
    fresh = sum(any(own.key in new for own in matter.concerns) for matter in matters)
    needs = f"{count(len(matters), 'thing')} {'needs' if len(matters) == 1 else 'need'} attention"
    return needs + f", of which {fresh:,} {'is' if fresh == 1 else 'are'} new" * bool(fresh) + f".{noted}"


def _workbook(name: str, matters: Sequence[Matter], groups: Groupings, new: Collection[str]) -> bytes:
    return write_workbook(
        [Worksheet("Needs attention", HEADER, attention_rows(matters, groups, new), 0, number_format="#,##0")], name
    )


def _matter(
    context: Context, k: int, matter: Matter, new: Collection[str], noted_by: str | None, *, is_worse: bool
) -> None:
    reason, store = matter.reason, context.workspace.acknowledgements
    details = [own for own in matter.concerns if own.fact != reason.cause]
    head = next((own for own in matter.concerns if own.fact == reason.cause), matter.concerns[0])
    marks = [f":{_COLOURS.get(matter.gravity, 'gray')}-badge[{KINDS[head.kind].label}]"]
    if is_worse:
        marks.append(":violet-badge[Worse than acknowledged]")
    elif any(own.key in new for own in matter.concerns):
        marks.append(":blue-badge[New]")
    is_all_new = all(own.key in new for own in details)
    with st.container(border=True, gap="xxsmall", key=f"matter_{k}"):
        st.markdown(f"{' '.join(marks)} **{literal(reason.cause)}** {literal(effects(matter, context.plant.currency))}")
        for n, own in enumerate(details[:_CONCERNS_IN_VIEW]):
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                st.markdown(
                    literal(own.fact) + " :blue-badge[New]" * (own.key in new and not is_all_new), width="content"
                )
                st.button("Show", f"show_{k}_{n}", on_click=_lead_to, args=(context, own), type="tertiary")
        if len(details) > _CONCERNS_IN_VIEW:
            rest = st.expander(f"All {len(details):,}", key=context.key(f"all_{k}"), on_change="rerun")
            if rest.open:
                with rest:
                    _all_of(context, k, details, new)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**What to do:** {literal(reason.advice)}", width="stretch")
            if reason.bottleneck or matter.concerns[0].kind == "pull-in":
                try_it = reported(_try, context, matter)
                st.button("Try as a scenario", f"try_{k}", on_click=try_it, disabled=not context.may_edit)
            if head.fact == reason.cause:
                st.button("Show", f"show_{k}", on_click=_lead_to, args=(context, head))
            if noted_by is None:
                period = context.plant.periods[0]
                note = reported(store.add, context.plant_id, period, matter.concerns, context.user.name)
                help = "It then stays quiet, for everyone, until it gets worse."
                st.button("Acknowledge", f"note_{k}", help, note, disabled=not context.may_edit)
            else:
                st.caption(literal("Acknowledged" + f" by {noted_by}" * bool(noted_by)), width="content")
                wake = reported(store.remove, context.plant_id, matter.concerns)
                st.button("Bring back", f"wake_{k}", on_click=wake, disabled=not context.may_edit)


def _all_of(context: Context, k: int, concerns: Sequence[Concern], new: Collection[str]) -> None:
    def picked() -> None:
        for row, _ in widget(key)["selection"]["cells"]:
            _lead_to(context, concerns[row])

    key = f"concerns_{k}"
    st.dataframe(
        {"Click one to see it": [own.fact + " (new)" * (own.key in new) for own in concerns]},
        height=38 + _ROW_HEIGHT * min(len(concerns), _ROWS_IN_VIEW),
        row_height=_ROW_HEIGHT,
        hide_index=True,
        key=key,
        on_select=picked,
        selection_mode="single-cell",
        alt="All with this cause",
    )


def _try(context: Context, matter: Matter) -> None:
    if pulled := [own for own in matter.concerns if own.kind == "pull-in"]:
        changes = [LateOrder(own.order or "", own.line or "", own.item or "", -int(own.delay)) for own in pulled]
        open_scenario(context, f"Pull in {listing([change.order for change in changes], 2)}", changes)
    elif matter.reason.bottleneck:
        try_as_scenario(context, [matter.reason.bottleneck])


def _lead_to(context: Context, concern: Concern) -> None:
    own, plant = tab(), context.plant
    own.is_led = context.desk.shows_attention = True  # so that the way back ends at the list
    if table := concern.reason.table:
        set_widget("table", table)
        own.next_page = "plant_data"
    elif concern.kind == "late-run":
        set_widget(context.key("line_period"), concern.period)
        context.desk.chosen_run, own.next_page = (concern.resource or "", (-1, "")), "line_schedule"
    elif _is_left_to_mrp(plant, concern):
        own.next_page = "parts"
    else:
        own.renewals["plan_tab"] += 1
        view = _TABS.get(concern.kind, "Schedule")
        context.desk.focus = Focus(view, concern.item, concern.resource, concern.period, concern.order)
        own.next_page = START


def _is_left_to_mrp(plant: Plant, concern: Concern) -> bool:
    return concern.item not in (None, *plant.items) or concern.resource not in (None, *plant.resources)
