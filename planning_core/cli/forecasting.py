"""The forecast command. Its docstring is its help."""

from argparse import Namespace
from collections import Counter

from planning_core.cli import summaries
from planning_core.cli.inputs import choices_of
from planning_core.cli.output import print_result
from planning_core.files.reading import read_history
from planning_core.files.saving import save
from planning_core.files.writing import table_csv
from planning_core.forecasting.forecast import forecast_from
from planning_core.plant import ProblemLog
from planning_core.tables import TABLES, to_sheet
from planning_core.text import amount, period_name


def forecast(given: Namespace) -> None:
    """Forecast the periods after the actuals. A lone file is taken as the actuals."""
    tables = read_history(given.plant, choices_of(given), log := ProblemLog())
    found = forecast_from(tables, given.horizon)
    rows = found.shaped_rows(tables)
    if given.out:  # a demand table, over which the plant lays its adjustments itself
        save(given.out, table_csv(to_sheet(TABLES["demand"], found.rows(tables["overrides"]))))

    def summary() -> None:
        methods = Counter(item.method for item in found.accuracy.items).most_common()
        summaries.text_table([["Method", "Items"], *([name, f"{number:,}"] for name, number in methods)])
        total = amount(sum(row["quantity"] for row in rows))
        print(f"{total} units from {period_name(found.periods[0])} to {found.periods[-1]}. {found.sentence()}")

    print_result(given, lambda: {"demand": rows, "accuracy": found.accuracy}, summary, [*log.remarks(), *found.remarks])
