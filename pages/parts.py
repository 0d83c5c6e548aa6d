"""What must be made or bought for it, and when?"""

from planning_core.ui import parts
from planning_core.ui.components import curve_search, named_plans
from planning_core.ui.session import page

with page("Parts") as context:
    if parts.has_parts(context.plant):
        options = curve_search.current_options(context)
        curve, job = curve_search.curve_for(context, options)
        curve_search.status(context, [job], waiting=curve is None, quiet=True)
        if curve is not None:
            parts.show(context, named_plans.in_hand(context, curve, options))
