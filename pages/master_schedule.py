"""What does stability cost, and which plan do I release?"""

from planning_core.ui import choosing, dialogs, metrics, plan_actions, plan_views, solving
from planning_core.ui.session import page

with page("Master schedule") as context:
    with context.toolbar:
        options = solving.option_controls(context)
    plan_actions.release_banner(context)
    solving.offer_smoothness(context, options)
    curve, job = solving.curve_for(context, options)
    if curve is None:
        solving.status(context, [job], waiting=True)
    else:
        selection = choosing.selection(context, curve, options)
        plan_views.headline(curve, selection.plan.result)
        panel = choosing.curve_and_controls(context, curve, selection)
        with panel:
            plan_actions.buttons(context, selection)
            solving.status(context, [job, *solving.exact_job(context, job, selection.candidate.options)])
        metrics.key_metrics(curve, selection.plan.result)
        plan_views.tabs(context, curve, selection.plan)
    dialogs.show_open()
