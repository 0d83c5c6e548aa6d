"""What does stability cost, and which plan do I release?"""

from planning_core.ui.master_schedule import layout
from planning_core.ui.session import page

with page("Master schedule") as context:
    layout.show(context)
