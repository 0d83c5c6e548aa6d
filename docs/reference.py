"""Writes docs/planner/tables.md from the schema: python -m docs.reference"""

from pathlib import Path

from planning_core.files.writing import column_help
from planning_core.tables import SETTINGS, TABLES

PAGE = Path(__file__).with_name("planner") / "tables.md"
INTRODUCTION = """\
# The tables

<!-- Written by `python -m docs.reference` from planning_core/tables/schema.py. -->

A plant is a folder of `<table>.csv` files, or one workbook with a sheet per table. Only `demand` is required.
Key columns are in bold. An empty number is 0 unless noted. [Files](files.md) says how the tables may be written.
"""


def render() -> str:
    lines = [INTRODUCTION]
    for table in TABLES.values():
        wide = " It may have a column per period, and repeated rows add up." if table.quantities else ""
        lines += [f"## {table.name}\n", f"{table.help}{wide}\n", "| Column | Meaning |", "|---|---|"]
        lines += [f"| {'**' * c.key}`{c.name}`{'**' * c.key} | {column_help(c)} |" for c in table.columns]
        lines.append("")
    lines += ["| Setting | Default | Meaning |", "|---|---|---|"]
    lines += [f"| `{s.name}` | {s.default or 'none'} | {s.help} |" for s in SETTINGS.values()]
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
