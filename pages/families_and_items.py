"""Who gets that volume?"""

from planning_core.ui import families_and_items
from planning_core.ui.components.messages import show_ignored_rules
from planning_core.ui.session import page

with page("Families and items") as context:
    families_and_items.show(context)
    show_ignored_rules(context.plant, "The split into items")
