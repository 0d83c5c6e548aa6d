"""Who gets that volume?"""

from planning_core.ui import splitting
from planning_core.ui.session import page

with page("Families and items") as context:
    splitting.show(context)
