"""How much of each type, with what workforce and overtime?"""

from planning_core.ui import aggregating, dialogs
from planning_core.ui.session import page

with page("Aggregate plan") as context:
    with context.toolbar:
        aggregating.discard_button(context)
        rules = aggregating.rule_controls(context)
    aggregating.show(context, rules)
    dialogs.show_open()
