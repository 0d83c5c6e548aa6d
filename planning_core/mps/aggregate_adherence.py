"""How a master schedule keeps to the released aggregate plan."""

import numpy as np

from planning_core.mps.result import Result
from planning_core.schedule.audit import overtime_beyond_grant
from planning_core.tables.handovers import volume_bands_of
from planning_core.text import amount, listing, percent


def planned_against_scheduled(result: Result) -> list[list[str]]:
    """Returns a header, then a row for each type and month that the aggregate plan speaks of."""
    bands = result.plant.bands or volume_bands_of(result.plant)
    made, off = bands.volumes(result.audit.schedule.output), bands.off_aggregate(result.audit.schedule.output)
    rows = [["Type", "Month", "Planned (units)", "Scheduled (units)", "Difference", "Outside the tolerance (units)"]]
    for k, m in np.argwhere(~np.isnan(bands.planned)):
        planned = bands.planned[k, m]
        share = percent(made[k, m] / planned - 1) if planned else "–"
        rows.append(
            [
                bands.types[k],
                bands.months[m],
                amount(planned),
                amount(made[k, m]),
                share,
                amount(off[k, m]) if off[k, m] else "",
            ]
        )
    return rows


def off_aggregate_warning(result: Result) -> str:
    """Returns where the schedule leaves the aggregate plan's volumes or overtime; an empty text if nowhere."""
    return " ".join(filter(None, [_overtime_warning(result), _volume_warning(result)]))


def _overtime_warning(result: Result) -> str:
    plant, extra = result.plant, overtime_beyond_grant(result.plant, result.audit.overtime)
    places = [f"{amount(extra[r, t])} on {plant.resources[r]} in {plant.periods[t]}" for r, t in np.argwhere(extra)]
    return f"Demand comes first, so the plan uses more overtime than was granted: {listing(places)}." if places else ""


def _volume_warning(result: Result) -> str:
    if not (bands := result.plant.bands) or not (off := bands.off_aggregate(result.audit.schedule.output)).any():
        return ""
    places = [
        f"{amount(abs(off[k, m]))} {'more' if off[k, m] > 0 else 'fewer'} of {bands.types[k]} in {bands.months[m]}"
        for k, m in np.argwhere(off)
    ]
    beyond = f"Beyond the tolerance it makes {listing(places)}."
    if not result.is_searched:
        return f"This plan does not follow the aggregate plan. {beyond}"
    if not result.service_proved:
        return f"No plan was found in the time that follows the aggregate plan, though there may be one. {beyond}"
    reason = "Demand, lot rules and weekly capacity come first."
    return f"The master schedule cannot follow the aggregate plan. {beyond} {reason}"
