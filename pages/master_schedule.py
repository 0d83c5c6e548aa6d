"""What does stability cost, and which plan do I release?"""

from planning_core.ui.components import curve_picker, curve_search, dialogs, metrics, notices, plan_buttons
from planning_core.ui.master_schedule import tabs
from planning_core.ui.session import page

with page("Master schedule") as context:
    with context.toolbar:
        options = curve_search.option_controls(context)
    notices.example(context)
    plan_buttons.release_banner(context)
    notices.uncounted_stock(context)
    curve, job = curve_search.curve_for(context, options)
    if curve is None:
        curve_search.status(context, [job], waiting=True)
    else:
        selection = curve_picker.selection(context, curve, options)
        tabs.headline(curve, selection.plan.result, provisional=job.active)
        notices.one_plan(context, curve, job)
        panel = curve_picker.curve_and_controls(context, curve, selection)
        with panel:
            plan_buttons.buttons(context, selection)
            curve_search.status(context, [job, *curve_search.exact_job(context, job, selection.candidate.options)])
        metrics.key_metrics(curve, selection.plan.result)
        tabs.tabs(context, curve, selection.plan)
    dialogs.show_open()
