"""The figures from which missing costs are estimated."""

from functools import partial
from typing import Any

import streamlit as st

from planning_core.plant import InputError, Plant
from planning_core.plant.numbers import read_number, read_typed, unmistakable
from planning_core.plant.periods import parse_period
from planning_core.tables.estimates import USUAL_CARRYING_RATE, items_without
from planning_core.tables.updates import with_settings
from planning_core.text import count
from planning_core.ui.components import dialogs
from planning_core.ui.components.messages import as_typed, literal
from planning_core.ui.session import Context


def are_needed(plant: Plant) -> bool:
    return not (plant.cost_estimate or (plant.holding_cost.any() and plant.setup_cost.any()))


def button(context: Context, label: str = "Estimate costs", **look: Any) -> None:
    dialogs.button(label, "Estimate missing costs", partial(form, context), **look)


def remark(context: Context) -> None:
    """Says which costs are estimated or missing, beside the button that changes that."""
    plant = context.plant
    lacking = {*items_without(plant.tables, "holding_cost"), *items_without(plant.tables, "setup_cost")}
    if plant.cost_estimate or lacking:
        st.caption(
            literal(plant.cost_estimate or f"Holding or setup costs are missing for {count(len(lacking), 'item')}."),
            width="content",
        )
        button(
            context,
            "Change the estimates" if plant.cost_estimate else "Estimate them",
            type="tertiary",
            icon=":material/edit:",
        )


def form(context: Context) -> None:
    plant = context.workspace.plants.load(context.head.inputs)
    tables, settings = plant.tables, plant.settings
    no_holding, no_setup = (set(items_without(tables, cost)) for cost in ("holding_cost", "setup_cost"))
    timed = {row["item"] for row in tables["routings"] if row["setup_time"]}
    periods = {"week": "weeks", "month": "months", "number": "periods"}[parse_period(plant.periods[0]).kind]
    typed: dict[str, tuple[str, str]] = {}

    def ask(name: str, label: str, help: str, placeholder: str = "") -> None:
        value = settings[name]
        value = f"{100 * read_number(value):.10g}" if name == "carrying_rate" and value else unmistakable(value)
        typed[name] = label, st.text_input(label, value, placeholder=placeholder, help=help, width=220)

    with st.form("estimates", border=False):
        with st.container(horizontal=True):
            if any(row["item"] in no_holding and not row["unit_cost"] for row in tables["items"]):
                ask(
                    "unit_value", "Value of one unit", "Roughly, for a typical item. An imported unit cost comes first."
                )
            if no_holding:
                help = "What a year in stock costs, as a share of the value: interest, space and write-offs."
                ask("carrying_rate", "Carrying rate, % a year", help, f"{100 * USUAL_CARRYING_RATE:g} is usual")
            if no_setup & timed:
                ask(
                    "line_hour_cost",
                    "Cost of a line's hour",
                    "Crew and machine. It prices the setup times of your routings.",
                )
        if no_setup:
            label = f"{'Or: run' if no_setup & timed else 'Run'} an item every … {periods}"
            ask("run_every", label, "The setup cost is then the one at which such lots are the cheapest.")
        st.caption("Estimates are marked wherever they show. A real figure always comes first, whenever you import it.")
        if st.form_submit_button("Estimate costs", type="primary"):
            values = {name: _setting(name, label, text) for name, (label, text) in typed.items()}
            if no_setup and not (values.get("line_hour_cost") or values["run_every"]) and not plant.setup_cost.any():
                raise InputError.at("Setups", "give the cost of a line's hour, or how often you like to run an item")
            if values.get("line_hour_cost") and values.get("unit_value") == "":
                raise InputError.at("Value of one unit", "it is needed to weigh stock against the cost of an hour")
            if no_holding and not any(values.values()):
                values["carrying_rate"] = f"{USUAL_CARRYING_RATE:g}"
            sheets = {"settings": with_settings(plant, values)}
            with as_typed("Nothing was saved", {"carrying_rate": "The carrying rate"}):
                context.workspace.plants.save(context.head, sheets, "Estimated costs")
            dialogs.done()


def _setting(name: str, label: str, text: str) -> str:
    """Returns a typed number as its setting has it, or an empty text."""
    if not (text := text.strip(" %")):
        return ""
    try:
        if (value := read_typed(text)) <= 0:
            raise ValueError("it must be more than 0")
        if name == "carrying_rate" and not 1 <= value <= 200:
            raise ValueError("give it in percent, from 1 to 200; write 20 for 20%")
    except ValueError as error:
        raise InputError.at(label, str(error)) from None
    return f"{value / 100 if name == 'carrying_rate' else value:.10g}"
