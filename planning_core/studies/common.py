"""What all studies share."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from msgspec import Struct

from planning_core.mps.options import Options, Solver
from planning_core.plant import InputError


@dataclass(frozen=True)
class StudyOptions:
    """What is left empty is as in the study's own design."""

    seed: int = 0
    replications: int | None = None
    variants: bool = False  # also run our own additions
    solver: Solver = "auto"
    gap: float | None = None
    time_limit: float | None = None

    def __post_init__(self) -> None:
        if self.seed < 0 or not 1 <= (1 if self.replications is None else self.replications) <= 10_000:
            raise InputError.at("study", "the seed must be 0 or more, and replications from 1 to 10,000")
        Options(solver=self.solver, gap=self.gap or 0, time_limit=1 if self.time_limit is None else self.time_limit)

    def options(self, gap: float, runs: int, workers: int) -> Options:
        """Returns the options of each of so many runs, which share the time limit."""
        seconds = max(0.9 * self.time_limit - 1, 0.01) / math.ceil(runs / workers) if self.time_limit else 1e9
        return Options(solver=self.solver, gap=gap if self.gap is None else self.gap, time_limit=seconds)


class StudyTable(Struct, frozen=True):
    title: str
    header: list[str]
    rows: list[list[str | float | None]]
    digits: int  # after the decimal point

    def as_text(self) -> list[list[str]]:
        """Returns the header and then the rows, as they are shown."""

        def text(cell: str | float | None) -> str:
            if cell is None:
                return "–"
            return cell if isinstance(cell, str) else f"{cell:z,.{self.digits}f}"

        return [self.header, *([text(cell) for cell in row] for row in self.rows)]


class StudyFindings(Struct, frozen=True):
    """Our figures beside the printed ones, what we had to assume, and where the two disagree."""

    tables: list[StudyTable]
    assumptions: list[str]
    disagreements: list[str]


class StudyResult(StudyFindings, frozen=True):
    study: str
    title: str


class YearResult(Struct, frozen=True):
    """What a simulated year of one of Haas's experiments came to."""

    cost: float
    backorders: float


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 1) -> StudyTable:
    """Returns a table whose numbers, of whatever type, are floats."""
    plain = [[cell if cell is None or isinstance(cell, str) else float(str(cell)) for cell in row] for row in rows]
    return StudyTable(title, list(header), plain, digits)
