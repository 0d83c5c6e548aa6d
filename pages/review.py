"""What do we tell management?"""

from planning_core.ui import dialogs, plan_actions, reviewing, solving
from planning_core.ui.session import page

with page("Review") as context:
    plan_actions.release_banner(context)
    options = solving.current_options(context)
    curve, job = solving.curve_for(context, options)
    if curve is not None:
        reviewing.show(context, curve, options)
    solving.status(context, [job], waiting=curve is None, quiet=True)
    dialogs.show_open()
