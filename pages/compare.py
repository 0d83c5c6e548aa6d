"""How do these plans differ?"""

from planning_core.ui import compare
from planning_core.ui.components import curve_search, named_plans, plan_buttons
from planning_core.ui.session import page

with page("Compare") as context:
    plan_buttons.release_banner(context)
    options = curve_search.current_options(context)
    curve, job = curve_search.curve_for(context, options)
    curve_search.status(context, [job], waiting=curve is None, quiet=True)
    if curve is not None:
        chosen = compare.pick(context, named_plans.shortlist(context, curve, options))
        if chosen:
            compare.cards(context, chosen, curve.plans[0])
            compare.tabs(context, chosen)
