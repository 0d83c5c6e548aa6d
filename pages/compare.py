"""How do these plans differ?"""

from planning_core.ui import comparing, dialogs, named_plans, plan_actions, solving
from planning_core.ui.session import page

with page("Compare") as context:
    plan_actions.release_banner(context)
    options = solving.current_options(context)
    curve, job = solving.curve_for(context, options)
    solving.status(context, [job], waiting=curve is None, quiet=True)
    if curve is not None:
        chosen = comparing.pick(context, named_plans.shortlist(context, curve, options))
        if chosen:
            comparing.cards(context, chosen)
            comparing.tabs(context, chosen)
    dialogs.show_open()
