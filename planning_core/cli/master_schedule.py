"""The commands that read a plant and plan its master schedule. A command's docstring is its help."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence

from planning_core.attention.matters import exception_rows, matters_of
from planning_core.cache import ResultCache, cache_key
from planning_core.cli import summaries
from planning_core.cli.inputs import plant_of, search_of
from planning_core.cli.output import print_result, write_file
from planning_core.files.examples import write_example
from planning_core.files.export import action_rows
from planning_core.files.orders import unplanned_parts_remark
from planning_core.fulfilment.item_record import available_to_promise
from planning_core.fulfilment.listings import remedy_keys
from planning_core.mps.aggregate_adherence import off_aggregate_warning
from planning_core.mps.curve import Curve
from planning_core.mps.frontier import trace_curve
from planning_core.mps.options import Deadline, Options
from planning_core.mps.packing import PackedPlans
from planning_core.mps.result import Result, plan_rows
from planning_core.mps.single_plan import why_one_plan
from planning_core.mps.solve import solve_plant
from planning_core.mps.statistics import statistics_rows
from planning_core.plant import InputError, Plant
from planning_core.schedule.actions import Movement, actions, movement
from planning_core.schedule.instability import Measure, is_measurable, summed_measure
from planning_core.tables import to_sheets
from planning_core.workspace.codec import pack_sheets


def example(given: Namespace) -> None:
    """Write an example plant as CSV files."""
    write_example(given.name, given.folder)
    print(json.dumps({"folder": str(given.folder)}) if given.json else f"Wrote {given.name} to {given.folder}")


def check(given: Namespace) -> None:
    """Read a plant and report what was understood."""
    plant = plant_of(given)
    data = {"items": plant.with_parts.items, "periods": plant.periods, "demand": plan_rows(plant, plant.forecast)}
    print_result(given, lambda: data, lambda: summaries.plant(plant), plant.warnings)


def solve(given: Namespace) -> None:
    """Find one plan: the cheapest, unless --lambda or --epsilon is given."""
    plant, options, deadline = search_of(given)
    print_plan(given, planned(given, plant, options, deadline), options, movement(plant))


def planned(given: Namespace, plant: Plant, options: Options, deadline: Deadline) -> Result:
    return _cached(given, "solve", plant, options, lambda: [solve_plant(plant, options, deadline)])[0]


def print_plan(given: Namespace, result: Result, options: Options, since: Movement, remark: str = "") -> None:
    plant = result.plant
    cheapest = options.price is None and options.epsilon is None
    warnings = plant.warnings if cheapest else _warnings(plant, options.measure)
    remarks = filter(None, (remark, unplanned_parts_remark(plant) if plant.work_orders else ""))
    to_do = actions(plant, result.audit.schedule, given.tolerance)

    def data() -> object:
        return {
            **result.to_dict(),
            "actions": action_rows(plant, to_do, since),
            "available_to_promise": plan_rows(plant, available_to_promise(plant, result.audit)),
            "remedies": remedy_keys(plant, result.audit),
            "exceptions": exception_rows(matters_of(result)),
        }

    print_result(given, data, lambda: summaries.plan(result, to_do), [*warnings, *_breaches(result), *remarks])


def frontier(given: Namespace) -> None:
    """Find the curve of cost against instability."""
    curve = _curve(given)
    plant = curve.plans[0].plant
    warnings = _warnings(plant, given.measure)
    if is_measurable(plant, given.measure) and (reason := why_one_plan(curve)):
        warnings.append(reason)
    print_result(given, curve.to_dict, lambda: summaries.curve(curve), [*warnings, *_breaches(curve.suggested())])


def report(given: Namespace) -> None:
    """Write the review pack for the suggested plan."""
    # The charts' libraries are slow to load, and no other command needs them.
    from planning_core.mps.comparison import NamedPlan
    from planning_core.reports.charts.style import CURVE_PLANS
    from planning_core.reports.review import Review
    from planning_core.reports.review_page import review_html
    from planning_core.reports.review_workbook import review_workbook

    if not (write := {".html": review_html, ".xlsx": review_workbook}.get(given.out.suffix.lower())):
        raise InputError.at("--out", f"{given.out} must end in .html or .xlsx")
    if not given.out.resolve().parent.is_dir():
        raise InputError.at("--out", f"there is no folder {given.out.parent}")
    curve = _curve(given)
    results = {"Cheapest": curve.plans[0]}
    if len(curve) > 1:
        results |= {"Suggested": curve.suggested(), "Steadiest": curve.plans[-1]}
    plans = {name: NamedPlan(name, result, CURVE_PLANS[name]) for name, result in results.items()}
    review = Review(given.plant.resolve().stem, curve, list(plans.values()), plans.get("Suggested", plans["Cheapest"]))
    write_file(given, given.out, write(review), review.recommendation())


def _curve(given: Namespace) -> Curve:
    plant, options, deadline = search_of(given)
    return Curve(tuple(_cached(given, "curve", plant, options, lambda: trace_curve(plant, options, deadline).plans)))


def _cached(
    given: Namespace, kind: str, plant: Plant, options: Options, search: Callable[[], Sequence[Result]]
) -> Sequence[Result]:
    """Returns the plans from the folder that --cache names, or else from the search. `--verbose` sums it up."""
    cache, key = None, ""
    if given.cache:
        cache, key = ResultCache(given.cache), cache_key(kind, pack_sheets(to_sheets(plant.tables, wide=True)), options)
    if cache and (stored := cache.get(key, PackedPlans)):
        plans: Sequence[Result] = stored.unpacked(plant, options.measure)
    else:
        plans = search()
        if cache:
            cache.put(key, PackedPlans.of(plans))
    if given.verbose:
        summaries.text_table(statistics_rows(plans[0].statistics), file=sys.stderr)
    return plans


def _breaches(result: Result) -> list[str]:
    return list(filter(None, [off_aggregate_warning(result), *result.clock_warnings]))


def _warnings(plant: Plant, measure: Measure) -> list[str]:
    if summed_measure(measure) == "smooth" or is_measurable(plant, measure):
        return list(plant.warnings)
    return [*plant.warnings, "plans: no earlier plan reaches these periods, so nothing is change; try --measure smooth"]
