"""What the lines cannot do as planned, and what expires."""

from collections.abc import Iterator

import numpy as np

from planning_core.attention.concern import Concern, Reason
from planning_core.fulfilment.listings import write_off_rows
from planning_core.mps.aggregate_adherence import off_aggregate_warning
from planning_core.mps.result import Result
from planning_core.parts.bom import BillOfMaterials
from planning_core.parts.mrp import Explosion
from planning_core.plant import Floats, Plant
from planning_core.tables.fence import where_the_fence_gave_way
from planning_core.text import amount, listing, period_name, units
from planning_core.tolerances import REPORTABLE

_BROKEN = Reason("This plan breaks rules of the plant.", "Change the edits, or pin them and plan again.")
_EXPIRES = Reason("Stock expires before it is needed.", "Sell or use it sooner, or order less.")
_MOST_PERIODS = 3


def shop_concerns(result: Result, by_mrp: tuple[BillOfMaterials, Explosion] | None) -> Iterator[Concern]:
    plant, audit = result.plant, result.audit
    overloaded = tuple(f"{resource} needs " for resource in plant.resources)  # those are listed as overloads
    for violation in (text for text in audit.violations if not text.startswith(overloaded)):
        yield Concern("broken-rule", f"{violation.rstrip('.')}.", _BROKEN)
    beyond = np.maximum(plant.firm_load - plant.firm_regular - plant.firm_overtime, 0)
    advice = "The plan counts on them all the same. Move one in the ERP, or add hours."
    yield from _overloads(plant, beyond, "firm and started orders", advice)
    yield from _overloads(plant, np.maximum(result.line_load.overload - beyond, 0), "this plan's lots", _BROKEN.advice)
    if by_mrp:
        bill, explosion = by_mrp
        of_parts = ~np.isin(bill.plant.resources, plant.resources)[:, None] | bill.checks_all_load
        advice = "Make them earlier on Parts, or plan parts together with the products under Rules."
        yield from _overloads(bill.plant, explosion.audit.overload * of_parts, "the parts", advice)
    yield from _late_runs(result)
    if gave_way := where_the_fence_gave_way(plant):
        reason = Reason(gave_way, "Tell the shop, or add the hours.", table="capacity")
        yield Concern("frozen-lot", gave_way, reason, period=plant.periods[0])
    if off := off_aggregate_warning(result):
        yield Concern("off-aggregate", off, Reason(off, "Plan the months again, or widen the tolerance."))
    for item, _, period, quantity, value, batches in write_off_rows(plant, audit):
        fact = f"{item} has {units(quantity)} written off in {period_name(period)}{f', of {batches}' * bool(batches)}."
        yield Concern("expiry", fact, _EXPIRES, item, period=period, quantity=quantity, value=value or None)


def _overloads(plant: Plant, lack: Floats, of_what: str, advice: str) -> Iterator[Concern]:
    for r in np.flatnonzero((lack > REPORTABLE).any(axis=1)).tolist():
        periods, total = [plant.periods[t] for t in np.flatnonzero(lack[r] > REPORTABLE)], float(lack[r].sum())
        when = listing(list(map(period_name, periods)), _MOST_PERIODS)
        fact = f"{plant.resources[r]} is overloaded by {amount(total)} {plant.time_unit} in {when}, by {of_what}."
        yield Concern(
            "overload",
            fact,
            Reason(fact, advice),
            None,
            plant.resources[r],
            line=of_what,
            period=periods[0],
            quantity=total,
        )


def _late_runs(result: Result) -> Iterator[Concern]:
    plant = result.plant
    for timed in result.timetable.late_runs if result.timetable else ():
        item, resource, period = (
            plant.items[timed.run.item],
            plant.resources[timed.resource],
            plant.periods[timed.period],
        )
        reason = Reason(
            f"By the clock, runs on {resource} end after their period.",
            "Change the run order on Line schedule, or give the parts a lead time.",
        )
        fact = f"{item} of {period_name(period)} ends {amount(timed.late_hours)} working hours late on {resource}."
        yield Concern(
            "late-run", fact, reason, item, resource, period=period, quantity=timed.run.quantity, delay=timed.late_hours
        )
