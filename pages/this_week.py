"""From this week's exports to released orders."""

from planning_core.ui.session import page
from planning_core.ui.this_week import flow

with page("This week") as context:
    flow.show(context)
