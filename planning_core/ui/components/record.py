"""The plant's decisions and releases, as the reports take them."""

from planning_core.reports.history import Decided, History
from planning_core.ui.components.messages import when
from planning_core.ui.session import Context

KEEPING = "review"  # the level of a decision to keep the released plan


def history_of(context: Context) -> History:
    workspace, plant_id = context.workspace, context.plant_id
    figures = workspace.releases.figures(plant_id)
    entries: dict[tuple[str, int], Decided] = {
        ("releases", r.id): Decided(r.period, r.name, r.author, when(r.created), r.note, r.cost, figures[r.id])
        for r in workspace.releases.history(plant_id)
        if r.id in figures
    }
    entries |= {
        ("decisions", d.id): Decided(
            d.money.periods[0],
            d.name,
            d.author,
            when(d.created),
            d.note,
            d.cost,
            is_outdated=d.inputs_after != context.head.inputs,
        )
        for d in workspace.decisions.history(plant_id)
        if d.level == KEEPING and not d.undone and d.money
    }
    order: dict[tuple[str, int], int] = {
        (step.kind, step.id): k for k, step in enumerate(workspace.steps.standing(context.head))
    }
    in_order = [entries[key] for key in sorted(entries, key=lambda key: (order.get(key, -1), key))]
    return History(context.plant, in_order, workspace.releases.attainment_so_far(context.head))
