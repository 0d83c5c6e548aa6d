"""Plans side by side, as HTML tables."""

from collections.abc import Sequence

from markupsafe import Markup

from planning_core.mps.comparison import NamedPlan
from planning_core.mps.key_figures import key_figures
from planning_core.plant import Floats
from planning_core.reports.html_tables import Cell, html_table
from planning_core.text import amount


def figures_table(plans: Sequence[NamedPlan]) -> Markup:
    """Returns a row for each key figure and a column for each plan, with the lowest in bold."""
    by_plan = [key_figures(plan.result) for plan in plans]
    rows = []
    for name, figure in {name: figure for figures in by_plan for name, figure in figures.items()}.items():
        values = [figures[name].value if name in figures else None for figures in by_plan]
        if not any(values):
            continue
        texts = ["–" if value is None else amount(value) for value in values]
        lowest = amount(min(value for value in values if value is not None)) if len(set(texts)) > 1 else None
        label = Cell(Markup("{} <small>{}</small>").format(figure.label, figure.unit), tooltip=figure.help)
        rows.append([label, *(Cell(text, bold=text == lowest) for text in texts)])
    return html_table("Figures", ["Lowest in bold", *map(coloured_name, plans)], rows, css_class="sp-whole")


def distance_table(names: Sequence[str], distances: Floats) -> Markup:
    """Returns the units that differ between each two plans. `distances` has the shape (plans, plans)."""
    rows = [
        [Cell(name), *(Cell("" if j == k else amount(units)) for j, units in enumerate(distances[k]))]
        for k, name in enumerate(names)
    ]
    return html_table("Differences", ["Units that differ", *names], rows, css_class="sp-whole")


def coloured_name(plan: NamedPlan) -> Markup:
    return Markup('<span style="color:{}">●</span> {}').format(plan.colour, plan.name)
