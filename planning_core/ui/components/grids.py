"""A grid of quantities to type over. Cells are text, because the grid would read a typed 23,4 as 234."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from planning_core.plant import Floats
from planning_core.tables.sheet import cell_text
from planning_core.ui.components.drafts import Edits
from planning_core.ui.sign_in import may_edit


def editable(name: str, corner: str, rows: Sequence[str], columns: Sequence[str], values: Floats, edits: Edits) -> None:
    """Shows a grid, and puts what is typed into `edits`. `reset` makes the grid forget it."""
    state = st.session_state
    key = f"{name}_grid_{hash((values.tobytes(), tuple(rows), tuple(columns), state.get(f'{name}_resets')))}"
    if key not in state:  # a live grid must keep the cells that it was given
        state[f"{name}_cells"] = [
            [
                row,
                *(
                    edits.get((row, column), cell_text(round(v, 0 if v >= 100 else 2)) if v else "")
                    for column, v in zip(columns, row_values, strict=True)
                ),
            ]
            for row, row_values in zip(rows, values.tolist(), strict=True)
        ]

    def record() -> None:
        for row, cells in state[key]["edited_rows"].items():
            edits.update({(rows[row], column): str(text or "0") for column, text in cells.items()})

    text = st.column_config.TextColumn
    st.data_editor(
        pd.DataFrame(state[f"{name}_cells"], columns=[corner, *columns], dtype="str"),
        column_config={
            corner: text(pinned=True, disabled=True),
            **{column: text(alignment="right") for column in columns},
        },
        key=key,
        on_change=record,
        disabled=not may_edit(),
        hide_index=True,
        height=min(330, 28 * len(rows) + 40 + 12 * (len(columns) > 9)),
        row_height=28,
        placeholder="",
        alt=f"The {name}, to edit",
    )
    record()  # a new session, after an outage, gets the browser's edits without a callback


def reset(name: str, edits: Edits) -> None:
    edits.clear()
    st.session_state[f"{name}_resets"] = st.session_state.get(f"{name}_resets", 0) + 1
