"""How much capacity should I reserve against uncertain demand?"""

from planning_core.ui import capacity_risk
from planning_core.ui.components import dialogs
from planning_core.ui.session import page

with page("Capacity risk") as context:
    with context.toolbar:
        question = capacity_risk.question(context)
    capacity_risk.show(context, question)
    dialogs.show_open()
