"""Plants and their history. A revision is never changed, so anything can be restored."""

import hashlib
import time
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planning_core.plant import InputError, Plant, ProblemLog
from planning_core.tables import TABLES, Sheet, build_plant, to_sheets
from planning_core.tables.parse import parse_sheet
from planning_core.tables.sheet import to_sheet, with_all_columns
from planning_core.tables.three_way import merged
from planning_core.text import listing
from planning_core.workspace.codec import pack_sheets, unpack_sheets
from planning_core.workspace.database import Database, now

LONGEST_NAME = 80
EXAMPLE_NOTE = "Example"


@dataclass(frozen=True)
class Revision:
    id: int
    plant: int
    inputs: str  # the digest of its tables
    note: str
    created: str
    author: str

    @property
    def label(self) -> str:
        return f"{self.note}, by {self.author}" if self.author else self.note


class ConflictError(InputError):
    """Someone else changed the same thing first. Nothing was written."""


def checked_name(name: str, taken: Sequence[str], what: str) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError.at("Name", f"give the {what} a name of 1 to {LONGEST_NAME} characters")
    if name in taken:
        raise InputError.at("Name", f"there is already a {what} named '{name}'")
    return name


def unused_name(name: str, taken: set[str]) -> str:
    """Returns the name, with the first free number after it if it is taken."""
    candidates = [name, *(f"{name} {number}" for number in range(2, len(taken) + 2))]
    return next(candidate for candidate in candidates if candidate not in taken)


class Plants:
    def __init__(self, database: Database) -> None:
        self._db = database
        self.sheets = database.cached(self._sheets, 8)
        self.load = database.cached(self._load, 12)

    def names(self) -> dict[int, str]:
        return dict(self._db.rows("SELECT id, name FROM plants ORDER BY name"))

    def id_of(self, name: str) -> int | None:
        return next((key for key, other in self.names().items() if other == " ".join(name.split())), None)

    def is_example(self, plant_id: int) -> bool:
        """Returns whether the plant began as one of the examples, and has had nothing imported since."""
        notes = [revision.note for revision in self.history(plant_id)]
        return notes[-1] == EXAMPLE_NOTE and not any(note.startswith("Imported") for note in notes)

    def last_opened(self) -> int | None:
        return next((row[0] for row in self._db.rows("SELECT id FROM plants ORDER BY opened DESC, id DESC")), None)

    def mark_opened(self, plant_id: int) -> None:
        if self._db.may_write:
            self._db.write("UPDATE plants SET opened = ? WHERE id = ?", time.time(), plant_id)

    def unused_name(self, name: str) -> str:
        return unused_name(name, set(self.names().values()))

    def create(self, name: str, plant: Plant, note: str) -> int:
        with self._db.transaction():
            name = checked_name(name, list(self.names().values()), "plant")
            plant_id = self._db.write("INSERT INTO plants (name, opened) VALUES (?, ?)", name, time.time())
            self._add_revision(plant_id, self.store(plant), note)
        return plant_id

    def rename(self, plant_id: int, name: str) -> None:
        with self._db.transaction():
            name = checked_name(name, [other for key, other in self.names().items() if key != plant_id], "plant")
            self._db.write("UPDATE plants SET name = ? WHERE id = ?", name, plant_id)

    def delete(self, plant_id: int) -> None:
        """Deletes a plant with its history, plans and releases."""
        with self._db.transaction():
            self._db.write("DELETE FROM plants WHERE id = ?", plant_id)
            in_use = "SELECT inputs FROM revisions UNION SELECT inputs FROM plans"
            self._db.write(f"DELETE FROM jobs WHERE inputs NOT IN ({in_use})")
            self._db.write(f"DELETE FROM inputs WHERE digest NOT IN ({in_use})")

    def history(self, plant_id: int, most: int = -1) -> list[Revision]:
        """Returns the plant's revisions, newest first."""
        rows = self._db.rows("SELECT * FROM revisions WHERE plant = ? ORDER BY id DESC LIMIT ?", plant_id, most)
        if not rows:
            raise InputError.at("Plant", "it has been deleted in another tab")
        return [Revision(**row) for row in rows]

    def head(self, plant_id: int) -> Revision:
        return self.history(plant_id, 1)[0]

    def with_tables(self, inputs: str, sheets: Mapping[str, Sheet], log: ProblemLog | None = None) -> Plant:
        """Returns the plant as it would be with these tables in place of its own."""
        return build_plant({**self.sheets(inputs), **sheets}, log)

    def save(
        self,
        seen: Revision,
        sheets: Mapping[str, Sheet],
        note: str,
        *,
        began_from: Mapping[str, str] | None = None,
        overwrite: bool = False,
    ) -> Revision:
        """Returns the revision with the cells in which `sheets` differ from the tables that their author saw.

        What others have changed since stays. If that is the same cell, it raises ConflictError, unless told to
        `overwrite`. `began_from` names, by table, the inputs of an edit that is older than `seen`.
        """
        with self._db.transaction():
            head, own, clashes = self.head(seen.plant), dict(sheets), list[str]()
            for name, sheet in sheets.items():
                began = (began_from or {}).get(name, seen.inputs)
                if self.sheets(began)[name] != self.sheets(head.inputs)[name]:
                    log, table = ProblemLog(), TABLES[name]
                    typed = parse_sheet(table, sheet, log).records
                    log.raise_errors()
                    today, old = self.load(head.inputs).tables[name], self.load(began).tables[name]
                    together = merged(table, today, old, typed, overwrite=overwrite)
                    own[name] = to_sheet(table, together.rows)
                    clashes += [f"{name} ({listing(together.clashes)})"] if together.clashes else []
            if clashes and not overwrite:
                cause = f"changed elsewhere since you began (latest change: {head.label}), so nothing was saved"
                raise ConflictError.at("; ".join(clashes), cause)
            inputs = self.store(self.with_tables(head.inputs, own))
            return head if inputs == head.inputs else self._add_revision(seen.plant, inputs, note)

    def advance(self, seen: Revision, inputs: str, note: str) -> Revision:
        """Returns a new revision with these inputs. Raises ConflictError if another has come since `seen`."""
        with self._db.transaction():
            self.check_is_head(seen)
            return self._add_revision(seen.plant, inputs, note)

    def check_is_head(self, seen: Revision) -> None:
        if (head := self.head(seen.plant)).id != seen.id:
            raise ConflictError.at(
                "Plant", f"it changed meanwhile ({head.label}), so nothing was stored. Look again first"
            )

    def store(self, plant: Plant) -> str:
        """Returns the digest under which the plant's tables are now stored. Equal tables are stored once."""
        data = pack_sheets(to_sheets(plant.tables, wide=True))
        digest = hashlib.sha256(data).hexdigest()
        self._db.write_for_solving("INSERT OR IGNORE INTO inputs VALUES (?, ?)", digest, zlib.compress(data))
        return digest

    def _add_revision(self, plant_id: int, inputs: str, note: str) -> Revision:
        values = (plant_id, inputs, note, now(), self._db.author())
        sql = "INSERT INTO revisions (plant, inputs, note, created, author) VALUES (?, ?, ?, ?, ?)"
        return Revision(self._db.write(sql, *values), *values)

    def _sheets(self, inputs: str) -> Mapping[str, Sheet]:
        rows = self._db.rows("SELECT tables FROM inputs WHERE digest = ?", inputs)
        if not rows:
            raise InputError.at("Plant", "it has been deleted in another tab")
        with self._db.unpacking():
            stored = unpack_sheets(zlib.decompress(rows[0][0]))
        return {name: with_all_columns(table, stored.get(name)) for name, table in TABLES.items()}

    def _load(self, inputs: str) -> Plant:
        return build_plant(self.sheets(inputs))
