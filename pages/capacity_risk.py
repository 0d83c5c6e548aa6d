"""How much capacity should I reserve against uncertain demand?"""

from planning_core.ui import dialogs, reserving
from planning_core.ui.session import page

with page("Capacity risk") as context:
    with context.toolbar:
        question = reserving.question(context)
    reserving.show(context, question)
    dialogs.show_open()
