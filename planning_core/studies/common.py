"""What all studies share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from planning_core.mps.options import Options, Solver
from planning_core.plant import InputError
from planning_core.runner import Json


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
        """For each of so many runs."""
        seconds = max(0.9 * self.time_limit - 1, 0.01) / -(-runs // workers) if self.time_limit else 1e9
        return Options(solver=self.solver, gap=gap if self.gap is None else self.gap, time_limit=seconds)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 1) -> Json:
    plain = [[cell if cell is None or isinstance(cell, str) else float(str(cell)) for cell in row] for row in rows]
    return {"title": title, "header": list(header), "rows": plain, "digits": digits}


def as_text(found: Json) -> list[list[str]]:
    """With its header as the first row."""

    def text(cell: str | float | None) -> str:
        return "–" if cell is None else cell if isinstance(cell, str) else f"{cell:z,.{found['digits']}f}"

    return [found["header"], *([text(cell) for cell in row] for row in found["rows"])]
