"""How much capacity should I reserve against uncertain demand?"""

from planning_core.ui import capacity_risk
from planning_core.ui.components.messages import show_ignored_rules
from planning_core.ui.session import page

with page("Capacity risk") as context:
    with context.toolbar:
        task = capacity_risk.option_controls(context)
    capacity_risk.show(context, task)
    show_ignored_rules(context.plant, "Capacity risk")
