"""Tables of ready text, as HTML."""

from collections.abc import Sequence
from html import escape


def html_table(label: str, header: Sequence[str], lines: Sequence[str], *, style: str = "sp-whole") -> str:
    """The header's cells and each line are HTML."""
    titles, body = "".join(f"<th>{title}</th>" for title in header), "".join(f"<tr>{line}</tr>" for line in lines)
    return (
        f'<div class="sp-table {style}"><table aria-label="{escape(label)}"><thead><tr>{titles}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def text_table(label: str, rows: Sequence[Sequence[str]], names: int = 1) -> str:
    """The first row is the header, and the first `names` cells of a row name it."""
    header, *body = ([escape(cell) for cell in row] for row in rows)
    lines = ["".join(f"<th>{c}</th>" if k < names else f"<td>{c}</td>" for k, c in enumerate(row)) for row in body]
    return html_table(label, header, lines, style=f"sp-text sp-names-{names}")
