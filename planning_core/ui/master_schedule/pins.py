"""What the working grid's commands do: edits, pins, and pinning an order back."""

from dataclasses import dataclass
from typing import Any

from planning_core.mps.choice import Choice
from planning_core.mps.hand_edits import typed
from planning_core.mps.result import Result
from planning_core.plant import InputError
from planning_core.reports.plan_sentences import against
from planning_core.tables.updates import Pins, with_pins
from planning_core.text import amount, count, period_name
from planning_core.ui.components import named_plans
from planning_core.ui.components.messages import announce
from planning_core.ui.components.named_plans import Selection
from planning_core.ui.session import Context
from planning_core.ui.state import tab

Cell = tuple[str, str]


def carry_out(context: Context, chosen: Selection, command: dict[str, Any]) -> None:
    """Acts on the plan that was on the screen. The browser repeats a command until it is confirmed."""
    own, desk, edits = tab(), context.desk, context.unsaved.grids["schedule"]
    if own.confirmed_command == command["stamp"]:
        return
    own.confirmed_command = command["stamp"]
    if not context.may_edit:
        return
    desk.pin_message = None
    edits.clear()
    edits.update({(str(item), str(period)): str(text) for item, period, text in command["edits"]})
    cells = [(str(item), str(period)) for item, period in command["cells"]]
    try:
        if command["kind"] == "pin":
            _save(context, chosen, typed(edits), f"Pinned {count(len(edits), 'cell')}")
            edits.clear()
        elif command["kind"] == "unpin":
            cells = cells or [(row["item"], str(row["period"])) for row in context.plant.tables["pins"]]
            _save(context, chosen, dict.fromkeys(cells), f"Removed {count(len(set(cells)), 'pin')}")
        elif command["kind"] == "pin back":
            _pin_back(context, chosen, cells[0])
    except InputError as error:
        desk.pin_message = PinMessage(None, f"Nothing was pinned. {error}")


@dataclass(frozen=True, eq=False)
class PinMessage:
    inputs: str | None  # that the pin led to; None if it was refused
    text: str
    before: Result | None = None  # set where the cost is known only once the rest has been planned again


def message(context: Context, result: Result, *, is_final: bool) -> tuple[str, bool]:
    """Returns what the last pin did, and whether that is an error."""
    found = context.desk.pin_message
    if not found or found.inputs not in (None, context.head.inputs):
        return "", False
    if found.before is None:
        return found.text, found.inputs is None
    if not is_final:
        return f"{found.text} Its cost follows.", False
    return f"{found.text} Planned again at the same λ, the plan {against(result, found.before)}.", False


def _pin_back(context: Context, chosen: Selection, cell: Cell) -> None:
    result, plant = chosen.unedited or chosen.plan.result, context.plant
    if not plant.released or cell[0] not in plant.items or cell[1] not in plant.periods:
        return
    i, t = plant.items.index(cell[0]), plant.periods.index(cell[1])
    lot = float(plant.released.quantity[i, t])
    note = f"Pinned {cell[0]} back to {amount(lot)} in {period_name(cell[1])}"
    inputs = _save(context, chosen, {cell: lot}, note)
    context.desk.pin_message = PinMessage(inputs, f"{note}.", result)


def _save(context: Context, chosen: Selection, pins: Pins, note: str) -> str:
    """Returns the plant's new inputs."""
    plants, options = context.workspace.plants, chosen.candidate.options
    sheet = with_pins(plants.load(context.head.inputs), pins)
    revision = plants.save(context.head, {"pins": sheet}, note)
    if chosen.price:  # the new curve is read at the same price
        context.desk.plan.choose(options.measure, Choice("price", chosen.price))
    named_plans.leave_released_plan(context, options)
    announce(f"{note}. The rest is being planned again.")
    return revision.inputs
