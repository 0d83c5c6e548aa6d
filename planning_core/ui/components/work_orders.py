"""The ERP's open orders, and where they differ from the last release."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from planning_core.files.order_tables import ORDER_HEADER, OrderRow, difference_rows
from planning_core.plant import Plant
from planning_core.tables.erp_differences import erp_differences
from planning_core.text import count

_ROW_HEIGHT = 28
_MOST_ROWS_IN_VIEW = 12


def table(header: Sequence[str], rows: Sequence[Sequence[object]], alt: str, most: int = _MOST_ROWS_IN_VIEW) -> None:
    """Shows rows that can be searched and sorted."""
    frame = pd.DataFrame(rows, columns=list(header))
    numbers = {name: st.column_config.NumberColumn(format="localized") for name in frame.select_dtypes("number")}
    height = 38 + _ROW_HEIGHT * min(len(rows), most)
    st.dataframe(
        frame, height=height, column_config=numbers, hide_index=True, row_height=_ROW_HEIGHT, placeholder="", alt=alt
    )


def open_orders(rows: Sequence[OrderRow]) -> None:
    shown = [k for k, name in enumerate(ORDER_HEADER) if name != "Description" or any(row[k] for row in rows)]
    table([ORDER_HEADER[k] for k in shown], [[row[k] for k in shown] for row in rows], "The ERP's open orders")


def differences(plant: Plant, *, expanded: bool = False) -> None:
    if not (found := erp_differences(plant)):
        return
    with st.expander(f"The ERP differs from the last release in {count(len(found), 'order')}", expanded):
        advice = " What it lacks may be ordered again, so export its lists only after posting."
        lacks_any = any(not difference.orders for difference in found)
        st.caption(f"The ERP is right, and change is priced against what it has.{advice * lacks_any}")
        header, *rows = difference_rows(found)
        table(header, rows, "Differences between the ERP and the last release", 6)
