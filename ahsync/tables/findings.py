"""What reading finds: problems to report together, notices, and questions for the user."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Literal

from ahsync.domain.errors import InputError, Notice, Problem
from ahsync.tables import limits


class ChoiceError(InputError):
    """The input is ambiguous, and setting `option` to one of `choices` settles it.

    The command line prints the problem, which names the flag, and any `others` beside it.
    The dashboard asks `question`.
    """

    def __init__(
        self,
        problem: Problem,
        option: str,
        question: str,
        choices: Iterable[str],
        others: Iterable[Problem] = (),
    ) -> None:
        super().__init__([problem, *others])
        self.option = option
        self.question = question
        self.choices = tuple(choices)


class Findings:
    """Goes along with a reading. `encoding` is the user's word on text that is not Unicode."""

    def __init__(self, encoding: str = "") -> None:
        self.encoding = encoding
        self.used: set[str] = set()  # the options that had an effect
        self.problems: list[Problem] = []
        self.suspects: list[Problem] = []  # guesses that may be the cause, if there are problems
        self.notices: dict[Notice, None] = {}  # in order, and each once

    def problem(
        self, message: str, remedy: str, file: str | None = None, row: int | None = None
    ) -> None:
        self.problems.append(Problem(message, remedy, file, row))
        if len(self.problems) >= limits.PROBLEMS:
            self.raise_problems()

    def note(
        self, kind: Literal["kept", "merged", "assumed", "left out", "warning"], message: str
    ) -> None:
        self.notices[Notice(kind, message)] = None

    def report(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self.problem(problem.message, problem.remedy, problem.file, problem.row)

    def absorb(self, other: "Findings") -> None:
        """Take over what an earlier step found, but for its problems."""
        self.notices |= other.notices
        self.used |= other.used

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Go on after a file that cannot be read, so that the others' problems are told too."""
        try:
            yield
        except InputError as error:
            if len(self.problems) >= limits.PROBLEMS:
                raise
            self.problems += [p for p in error.problems if p not in self.problems]

    def raise_problems(self) -> None:
        problems = list(dict.fromkeys(self.problems))
        problems.sort(key=lambda problem: (problem.file or "", problem.row or 0))
        if len(self.problems) >= limits.PROBLEMS:
            problems.append(Problem("Reading stopped here.", "Mend these to see any others."))
        if problems:
            raise InputError([*dict.fromkeys(self.suspects), *problems])


def some(names: Iterable[object], most: int = 8) -> str:
    """A list for a message, cut short if it is long."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def quoted(text: str) -> str:
    """A user's text for a message: short, and with control characters spelled out."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def suggestion(name: str, known: Sequence[str]) -> str:
    close = get_close_matches(name[: limits.NAME_CHARACTERS], known, n=3)
    return f"Did you mean {' or '.join(map(quoted, close))}? " if close else ""
