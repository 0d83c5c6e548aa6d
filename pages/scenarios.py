"""What would we do if a line broke down, or a rush order came?"""

from planning_core.ui.scenarios import comparison
from planning_core.ui.session import page

with page("Scenarios") as context:
    comparison.show(context)
