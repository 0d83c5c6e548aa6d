"""A plan with cells typed over by hand."""

from dataclasses import replace

import numpy as np

from planning_core.mps.audit import audit
from planning_core.mps.result import Result
from planning_core.plant import Findings
from planning_core.plant.numbers import read_number
from planning_core.plant.rolling import Pins

Edits = dict[tuple[str, str], str]  # what was typed, by item and period


def edited(result: Result, edits: Edits) -> tuple[Result, Pins]:
    """The audited plan, and the pins that would hold the edits. An edit replaces any pin or frozen lot in its cell."""
    plant, findings = result.plant, Findings()
    quantity, fixed, pins = result.quantity.copy(), plant.fixed.copy(), {}
    for (item, period), text in edits.items():
        if item not in plant.items or period not in plant.periods:
            continue
        try:
            if (lot := read_number(text.strip() or "0")) < 0:
                raise ValueError(f"{text} is negative; it must be 0 or more")
        except ValueError as error:
            findings.error(f"{item} in {period}", str(error))
            continue
        cell = plant.items.index(item), plant.periods.index(period)
        quantity[cell], fixed[cell], pins[item, period] = lot, np.nan, lot
    findings.raise_errors()
    return replace(result, audit=audit(replace(plant, fixed=fixed), quantity), status="feasible", gap=1.0), pins
