"""What the workspace knows of a plant that its tables do not tell."""

from functools import cache, partial

from planning_core.plant import Plant
from planning_core.routine.horizon import Past
from planning_core.workspace import Workspace
from planning_core.workspace.plants import Revision


def past_of(workspace: Workspace, head: Revision, plant: Plant) -> Past:
    released, release = workspace.releases.measured_against(head.plant, plant), workspace.releases.current(head)
    return Past(
        _stock_is_new(workspace, head, plant),
        released and (released[0], released[1].schedule),
        workspace.plants.load(release.inputs_after) if release else None,
        cache(partial(workspace.imports.as_it_was_in, head.plant)),
    )


def _stock_is_new(workspace: Workspace, head: Revision, plant: Plant) -> bool:
    """Returns whether most stock has been counted a second time in this period, and so is that of a later day."""
    release, done = workspace.releases.current(head), workspace.imports.latest(head.plant)
    earlier = release.inputs_after if release else done.inputs_before if done else None
    then = workspace.plants.load(earlier) if earlier else None
    if then is None or then.periods[0] != plant.periods[0] or then.has_uncounted_stock:
        return False
    stock = dict(zip(then.items, then.on_hand.tolist(), strict=True))
    now = zip(plant.items, plant.on_hand.tolist(), strict=True)
    pairs = [(stock[item], on_hand) for item, on_hand in now if stock.get(item)]
    return 2 * sum(was != on_hand for was, on_hand in pairs) > len(pairs)
