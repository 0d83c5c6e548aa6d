"""What is wrong with a plant's tables, and where."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Self

_MOST_EXAMPLES = 5
_QUOTED = re.compile(r"'[^']*'(?!\w)")
_PARTICULARS = re.compile(rf"{_QUOTED.pattern}|-?\d[\dW.,e+-]*")


@dataclass(frozen=True)
class Problem:
    source: str
    cause: str
    row: int | None = None
    column: str | None = None
    kind: str = field(default="", compare=False)  # shared by problems of one cause whose words differ beyond values

    def __str__(self) -> str:
        return f"{', '.join([self.source, *self._place])}: {self.cause}"

    @property
    def _place(self) -> list[str]:
        row = [f"row {self.row}"] if self.row else []
        return row if self.column is None else [*row, f"column {self.column}"]


def one_per_cause(problems: Iterable[Problem]) -> list[Problem]:
    """Returns the first problem of each cause in each source, with how many more there are and some examples."""
    groups: dict[object, list[Problem]] = {}
    for problem in dict.fromkeys(problems):
        cause = problem.kind or (_PARTICULARS.sub("", problem.cause) if problem.row else problem.cause)
        groups.setdefault((problem.source, cause), []).append(problem)
    return [_with_examples(first, others) if others else first for first, *others in groups.values()]


def _with_examples(first: Problem, others: list[Problem]) -> Problem:
    examples = []
    for problem in others[:_MOST_EXAMPLES]:
        value = _PARTICULARS.search(problem.cause) if problem.cause != first.cause else None
        place = problem._place[:1] if problem.row and problem.column == first.column else problem._place
        examples.append(" ".join([*([value[0]] if value else []), *(["in", ", ".join(place)] if place else [])]))
    more = f"{len(others):,} more like it: {'; '.join(examples)}{'; …' if len(others) > _MOST_EXAMPLES else ''}"
    cause, flag = re.fullmatch(r"(.*?)( \(--[^()]*\))?", first.cause, re.DOTALL).groups("")  # type: ignore[union-attr]
    return replace(first, cause=f"{cause}. {more}{flag}")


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
    warnings: list[Problem] = field(default_factory=list)  # what deserves a look
    notes: list[Problem] = field(default_factory=list)  # what was converted or left out as a matter of course

    def error(self, source: str, cause: str, row: int | None = None, column: str | None = None, kind: str = "") -> None:
        self.errors.append(Problem(source, cause, row or None, column, kind))

    def warn(self, source: str, cause: str, row: int | None = None, column: str | None = None, kind: str = "") -> None:
        self.warnings.append(Problem(source, cause, row or None, column, kind))

    def note(self, source: str, cause: str, row: int | None = None, column: str | None = None) -> None:
        self.notes.append(Problem(source, cause, row or None, column))

    def remarks(self) -> tuple[str, ...]:
        """Returns the warnings and then the notes, one for each cause."""
        return tuple(map(str, one_per_cause([*self.warnings, *self.notes])))

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(one_per_cause(sorted(self.errors, key=lambda p: (p.source, p.row or 0))))
