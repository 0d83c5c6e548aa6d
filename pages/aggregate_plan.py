"""How much of each type, with what workforce and overtime?"""

from planning_core.ui import aggregate_plan
from planning_core.ui.components.messages import show_ignored_rules
from planning_core.ui.session import page

with page("Aggregate plan") as context:
    with context.toolbar:
        aggregate_plan.discard_button(context)
        options = aggregate_plan.option_controls(context)
    aggregate_plan.show(context, options)
    show_ignored_rules(context.plant, "The aggregate plan")
