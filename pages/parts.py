"""What must be made or bought for it, and when?"""

from planning_core.ui import exploding, named_plans, solving
from planning_core.ui.session import page

with page("Parts") as context:
    if exploding.has_parts(context.plant):
        options = solving.current_options(context)
        curve, job = solving.curve_for(context, options)
        solving.status(context, [job], waiting=curve is None, quiet=True)
        if curve is not None:
            exploding.show(context, named_plans.shortlist(context, curve, options))
