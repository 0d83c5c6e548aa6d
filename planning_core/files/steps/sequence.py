"""The steps that need only one grid, in their order."""

from functools import partial

from planning_core.files.formats.decoding import CODE_PAGES
from planning_core.files.grid import Grid, Layout
from planning_core.files.grid_reading import Reading
from planning_core.files.known import Known
from planning_core.files.recognition.header import find_header
from planning_core.files.recognition.tables import Guess
from planning_core.files.steps import (
    batches,
    changeovers,
    filters,
    headings_between,
    locations,
    nested,
    numbers,
    order_columns,
    periods,
    quantity_column,
    repeats,
    returns,
    rows,
    sales,
    series,
    shapes,
    shop_floor,
    spans,
    status,
    stock_rows,
    totals,
    undated,
    validity,
)
from planning_core.plant import ProblemLog
from planning_core.tables import TABLES


def reading_of(grid: Grid, guess: Guess, layout: Layout, known: Known, log: ProblemLog) -> Reading:
    """Returns the grid as a table with plain numbers and periods, still in the file's own units."""
    if grid.code_page and not layout.encoding:
        example = next((cell for cells in grid.rows for cell in cells if not cell.isascii()), "")[:40]
        page = f"{grid.code_page} ({CODE_PAGES.get(grid.code_page, 'Latin')})"
        log.warn(grid.source, f"read as {page}; if '{example}' looks wrong, choose the encoding (--encoding)")
    for doubt in grid.doubts:
        log.warn(grid.source, doubt)
    table = TABLES[guess.table]
    reading = Reading(grid, table, find_header(table, grid, layout), layout, log, guess.partial)
    read_numbers = (numbers.split_off_units, numbers.read_numbers)
    # A line that is left out need not have numbers. But deliveries must be with their order before that is judged.
    without_moves = (status.drop_lines_by_status, *read_numbers)
    with_moves = (*read_numbers, nested.fold_moves, status.drop_lines_by_status)
    reading.attempt(
        rows.check_header,
        rows.take_rows,
        periods.rewrite_described_periods,
        partial(changeovers.unfold_grid, known=known),
        partial(changeovers.add_resources, known=known),
        rows.check_limits,
        rows.drop_footer,
        rows.fill_merged_cells,
        nested.find_moves,
        nested.fill_nested_lines,
        rows.fill_continued_rows,
        rows.drop_rows_without_content,
        partial(headings_between.drop_dividing_headings, known=known),
        partial(headings_between.confirm_items_in_headings, known=known),
        rows.take_codes_from_names,
        series.choose_series,
        series.choose_alternative,
        rows.refuse_error_cells,
        order_columns.read_priorities,
        status.find_ordered_quantity,
        *(with_moves if nested.has_moves(reading) else without_moves),
        partial(totals.drop_totals, known=known),
        stock_rows.drop_summing_rows,
        filters.filter_rows,
        undated.set_aside_undated_orders,
        quantity_column.check_quantity_column,
        locations.drop_unavailable_stock,
        totals.note_totals,
        repeats.check_repeated_rows,
        status.settle_delivered,
        shop_floor.tell_alternatives_from_operations,
        order_columns.read_kinds,
        order_columns.read_procurement,
        shop_floor.warn_of_purchase_orders,
        spans.join_first_and_last_days,
        rows.name_unused_columns,
        batches.clear_empty_dates,
        partial(periods.read_period_labels, known=known),
        partial(status.keep_what_was_shipped, known=known),
        partial(validity.read_validity, known=known),
        shapes.to_table_shape,
        partial(shapes.add_lone_item, known=known),
        shapes.add_issue_period,
        partial(periods.spread_periods, known=known),
    )
    return reading


def finish(reading: Reading) -> None:
    """Runs the steps that add rows up, which must wait until their units agree."""
    reading.attempt(
        sales.note_sales_lines,
        returns.net_returns,
        rows.fill_empty_stock,
        batches.note_batches,
        repeats.add_up_locations,
        repeats.add_up_operations,
        repeats.add_up_days,
    )
