"""What is wrong with a plant's tables, and where."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self


@dataclass(frozen=True)
class Problem:
    source: str
    cause: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.source]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {self.column}")
        return f"{', '.join(place)}: {self.cause}"


class InputError(ValueError):
    """Bad input. `problems` holds every fault that was found, not only the first."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__("\n".join(map(str, self.problems)))

    def __reduce__(self) -> tuple[type["InputError"], tuple[tuple[Problem, ...]]]:
        return InputError, (self.problems,)

    @classmethod
    def at(cls, source: str, cause: str) -> Self:
        return cls([Problem(source, cause)])


@dataclass
class ProblemLog:
    """Collects faults, so that one attempt reports them all."""

    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def error(self, source: str, cause: str, row: int | None = None, column: str | None = None) -> None:
        self.errors.append(Problem(source, cause, row, column))

    def warn(self, source: str, cause: str, row: int | None = None, column: str | None = None) -> None:
        self.warnings.append(Problem(source, cause, row, column))

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(sorted(dict.fromkeys(self.errors), key=lambda p: (p.source, p.row or 0)))
