"""A grid of quantities to type over. Cells are text, because the grid would read a typed 23,4 as 234."""

from collections.abc import Collection, Sequence

import pandas as pd
import streamlit as st

from planning_core.plant import Floats
from planning_core.text import amount
from planning_core.ui.components.drafts import Edits
from planning_core.ui.session import Context
from planning_core.ui.state import has_widget, tab, widget

_HELD = "held "


def editable(
    context: Context,
    name: str,
    corner: str,
    rows: Sequence[str],
    columns: Sequence[str],
    values: Floats,
    edits: Edits,
    held: Collection[tuple[str, str]] = (),
) -> None:
    """Shows a grid, and puts what is typed into `edits`. `reset` makes the grid forget it. `held` cells are marked."""
    own = tab()
    renewals = own.renewals[name] + context.unsaved.changed_elsewhere[name]
    key = f"{name}_grid_{hash((values.tobytes(), tuple(rows), tuple(columns), renewals, tuple(held)))}"
    if not (has_widget(key) and name in own.grid_cells):  # a live grid must keep the cells that it was given
        own.grid_cells[name] = [
            [
                row,
                *(
                    edits.get((row, column), _text(v, is_held=(row, column) in held))
                    for column, v in zip(columns, row_values, strict=True)
                ),
            ]
            for row, row_values in zip(rows, values.tolist(), strict=True)
        ]

    def record() -> None:
        for row, cells in widget(key)["edited_rows"].items():
            edits.update({(rows[row], column): str(text or "0").removeprefix(_HELD) for column, text in cells.items()})

    text = st.column_config.TextColumn
    st.data_editor(
        pd.DataFrame(own.grid_cells[name], columns=[corner, *columns], dtype="str"),
        column_config={
            corner: text(pinned=True, disabled=True),
            **{column: text(alignment="right") for column in columns},
        },
        key=key,
        on_change=record,
        disabled=not context.may_edit,
        hide_index=True,
        height=min(330, 28 * len(rows) + 40 + 12 * (len(columns) > 9)),
        row_height=28,
        placeholder="",
        alt=f"The {name}, to edit",
    )
    record()  # a new session, after an outage, gets the browser's edits without a callback


def _text(value: float, *, is_held: bool) -> str:
    return _HELD * is_held + amount(value).replace(",", "") if value or is_held else ""


def reset(name: str, edits: Edits) -> None:
    edits.clear()
    tab().renewals[name] += 1
