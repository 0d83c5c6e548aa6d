"""Edits that are not saved yet. They are kept in the workspace, since a session ends with a reload or a long outage."""

import json
import uuid
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from planning_core.tables import Sheet
from planning_core.workspace.drafts import Drafts

Edits = dict[tuple[str, str], str]  # what was typed over a grid, by row and column


@dataclass
class Draft:
    inputs: str  # the tables that editing began from
    saved: Sheet
    shown: Sheet  # what the editor was given, which must stay the same for as long as that editor lives
    current: Sheet
    editor_key: str
    restored: bool = False  # from the workspace, so that the browser may or may not still have its editor
    id: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def name(self) -> str:
        """The name under which the workspace keeps it."""
        return f"table {self.saved.source} {self.id}".strip()

    @property
    def changed(self) -> bool:
        return self.current != self.saved

    def changes(self) -> list[str]:
        """Returns what differs from the saved table, in words."""
        old, new = self.saved, self.current
        if old.header != new.header or len(old.rows) != len(new.rows):
            return ["rows or periods added or removed"]
        return [
            f"{row[0]}, {title}: {was or 'empty'} to {now or 'empty'}"
            for before, row in zip(old.rows, new.rows, strict=True)
            if before != row
            for title, was, now in zip(new.header, before, row, strict=True)
            if was != now
        ]

    def reopened(self, sheet: Sheet | None = None) -> "Draft":
        """Returns the draft for a new editor, which starts from the edits so far."""
        sheet = sheet or self.current
        return replace(self, shown=sheet, current=sheet, editor_key=uuid.uuid4().hex, restored=False)


@dataclass
class Unsaved:
    """One planner's edits to one plant. Her tabs share the grids' cells, and each has its own draft of a table."""

    plant_id: int
    author: str
    tables: dict[str, Draft] = field(default_factory=dict)
    grids: defaultdict[str, Edits] = field(default_factory=lambda: defaultdict(dict))
    texts: dict[str, str] = field(default_factory=dict)
    other_drafts: list[Draft] = field(
        default_factory=list
    )  # of tables that have a later one too; their turn comes next
    changed_elsewhere: Counter[str] = field(default_factory=Counter)  # how often another tab has changed each grid
    _kept_tables: dict[str, Any] = field(default_factory=dict)  # as the workspace had them when it was last asked
    _kept_grids: dict[str, Edits] = field(default_factory=dict)
    _kept_texts: dict[str, str] = field(default_factory=dict)

    def restore(self, store: Drafts) -> None:
        for key, content in store.all(self.plant_id, self.author).items():
            kind, _, name = key.partition(" ")
            if kind == "table":
                name, _, draft_id = name.partition(" ")
                inputs, editor_key, *sheets = content
                saved, shown, current = (Sheet(name, tuple(header), tuple(map(tuple, rows))) for header, rows in sheets)
                self.other_drafts += [self.tables[name]] if name in self.tables else []
                self.tables[name] = Draft(inputs, saved, shown, current, editor_key, restored=True, id=draft_id)
            elif kind == "text":
                self.texts[name] = content
        self._kept_tables, self._kept_texts = self._table_contents(), dict(self.texts)

    def keep(self, store: Drafts) -> None:
        """Writes what has changed in this tab, and leaves alone what another has kept."""
        self._keep_tables(store)
        self._keep_grids(store)
        for name in {*self.texts, *self._kept_texts}:
            if self.texts.get(name) != self._kept_texts.get(name):
                store.keep(self.plant_id, self.author, f"text {name}", self.texts.get(name))
        self._kept_texts = dict(self.texts)

    def close_table(self, name: str) -> None:
        """Drops a table's draft. Any that another tab left takes its place."""
        self.tables.pop(name, None)
        if waiting := [draft for draft in self.other_drafts if draft.saved.source == name]:
            self.other_drafts.remove(waiting[-1])
            self.tables[name] = waiting[-1].reopened()

    def remember(self, name: str, occasion: object, value: object) -> None:
        self.texts[name] = json.dumps([occasion, value])

    def recall(self, name: str, occasion: tuple[str, int | None]) -> Any:
        """Returns what was remembered, if that was in the same period and under the same release; else None."""
        then, value = json.loads(self.texts.get(name, "[[], null]"))
        return value if tuple(then) == occasion else None

    def _keep_tables(self, store: Drafts) -> None:
        swap, contents = partial(store.swap, self.plant_id, self.author), self._table_contents()
        for key in self._kept_tables.keys() - contents.keys():
            swap(key, self._kept_tables[key], None)
        for draft in (draft for draft in self.tables.values() if draft.changed):
            seen, content = self._kept_tables.get(draft.name), contents[draft.name]
            if content != seen and not swap(draft.name, seen, content):
                draft.id = uuid.uuid4().hex  # another tab went on from the same draft, so now there are two
                swap(draft.name, None, content)
        self._kept_tables = self._table_contents()

    def _keep_grids(self, store: Drafts) -> None:
        stored = {
            key.removeprefix("grid "): {(row, column): text for row, column, text in cells}
            for key, cells in store.all(self.plant_id, self.author, "grid ").items()
        }
        for name in {*stored, *self.grids}:
            edits, seen, cells = self.grids[name], self._kept_grids.get(name, {}), stored.get(name, {})
            if edits != seen:
                cells = store.merge_cells(self.plant_id, self.author, f"grid {name}", seen, edits)
            if cells != edits:
                self.changed_elsewhere[name] += name in self._kept_grids
                edits.clear()
                edits.update(cells)
            self._kept_grids[name] = dict(cells)

    def _table_contents(self) -> dict[str, Any]:
        return {
            d.name: [d.inputs, d.editor_key, *([s.header, s.rows] for s in (d.saved, d.shown, d.current))]
            for d in (*self.other_drafts, *self.tables.values())
            if d.changed
        }
