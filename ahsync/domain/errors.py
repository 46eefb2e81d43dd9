"""What we tell users when something is wrong, or was decided for them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


class AhsyncError(Exception):
    """An error whose message is written for the user, so it needs no traceback."""


@dataclass(frozen=True)
class Problem:
    """One fault in the input. `row` counts as a spreadsheet does, from 1."""

    message: str
    remedy: str
    file: str | None = None
    row: int | None = None

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.file, f"row {self.row}" if self.row else None]))
        return f"{place + ': ' if place else ''}{self.message} {self.remedy}"


class InputError(AhsyncError):
    """All the problems of an input, reported together."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(
    message: str, remedy: str, file: str | None = None, row: int | None = None
) -> InputError:
    """The error for a single problem."""
    return InputError([Problem(message, remedy, file, row)])


class RuleError(AhsyncError):
    """A timetable breaks an operating rule, so it is not shown."""


@dataclass(frozen=True)
class Notice:
    """Something that reading or completing a case did, which the user should know of."""

    kind: Literal["kept", "merged", "assumed", "left out", "warning"]
    message: str
