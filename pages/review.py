"""What do we tell management?"""

from planning_core.ui import review
from planning_core.ui.components import curve_search
from planning_core.ui.session import page

with page("Review") as context:
    options = curve_search.current_options(context)
    curve, job = curve_search.curve_for(context, options)
    if curve is not None:
        review.show(context, curve, options)
    curve_search.status(context, [job], waiting=curve is None, quiet=True)
