"""What runs on each line, and when?"""

from planning_core.ui.line_schedule import layout
from planning_core.ui.session import page

with page("Line schedule") as context:
    layout.show(context)
