"""What reading finds: problems to report together, notices, and questions for the user."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import accumulate
from string import Formatter
from typing import Any, Literal, Self

from ahsync.domain.errors import InputError, Notice, Problem
from ahsync.tables import limits

Kind = Literal["kept", "merged", "assumed", "left out", "warning"]

_A_VALUE = re.compile(r"'[^']*'|\d+:\d\d")
_FEW_ROWS = 3
_NAME_CHARACTERS = 40  # on average, in a list


class Advice(str):
    """Words that name options of the import, as Advice("Give {via} {}.", station) does.

    As text it has the command line's flags. Another face has it `worded` with its own names.
    """

    template: str
    values: tuple[object, ...]
    options: set[str]

    def __new__(cls, template: str, *values: object) -> Self:
        flags = {name: f"--{name}" for _, name, *_ in Formatter().parse(template) if name}
        advice = super().__new__(cls, template.format(*values, **flags))
        advice.template, advice.values = template, values
        advice.options = set(flags).union(*map(options_in, values))
        return advice

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.template, *self.values


def named(option: str) -> Advice:
    return Advice(f"{{{option}}}")


def options_in(text: object) -> set[str]:
    return text.options if isinstance(text, Advice) else set()


def worded(text: object, name: Callable[[str], str]) -> str:
    if not isinstance(text, Advice):
        return str(text)
    values = (worded(value, name) for value in text.values)
    return text.template.format(*values, **{option: name(option) for option in text.options})


@dataclass(frozen=True)
class Doubt(Problem):
    """An ambiguity that one of `choices` for `option` settles. The dashboard asks `question`."""

    option: str = ""
    question: str = ""
    choices: tuple[str, ...] = ()


class ChoiceError(InputError):
    """Some of its problems are doubts."""

    @property
    def doubts(self) -> list[Doubt]:
        return [problem for problem in self.problems if isinstance(problem, Doubt)]


def ask(
    option: str, question: str, choices: Iterable[str], message: str, remedy: str, file: str | None
) -> ChoiceError:
    return ChoiceError([Doubt(message, remedy, file, None, option, question, tuple(choices))])


class Findings:
    """Goes along with a reading. `encoding` is the user's word on text that is not Unicode."""

    def __init__(self, encoding: str = "") -> None:
        self.encoding = encoding
        self.used: set[str] = set()  # the options that had an effect
        self.problems: list[Problem] = []
        self.suspects: list[Problem] = []  # guesses that may be the cause, if there are problems
        self.notices: dict[Notice, None] = {}  # in order, and each once
        # For each option that leaves out rows, the values that it could take, and their rows.
        self.kinds_of_rows: dict[str, dict[str, int]] = {}

    def problem(
        self, message: str, remedy: str, file: str | None = None, row: int | None = None
    ) -> None:
        self.report([Problem(message, remedy, file, row)])

    def note(self, kind: Kind, message: str) -> None:
        self.notices[Notice(kind, message)] = None

    def note_names(self, kind: Kind, what: str, names: Iterable[object], most: int = 8) -> None:
        """List what a heading applies to, if anything."""
        if names := list(names):
            self.note(kind, f"{what}: {some(names, most)}.")

    def warn(self, message: str, remedy: str, *values: object) -> None:
        """`remedy` is a template for Advice, so users' text goes among the `values`."""
        self.note("warning", Advice("{} " + remedy, message, *values))

    def warn_of(self, what: str, names: Iterable[object], remedy: str, most: int = 8) -> None:
        """Warn with a list of what a heading applies to, if anything."""
        if names := list(names):
            self.warn(f"{what}: {some(names, most)}.", remedy)

    def report(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self.problems.append(problem)
            if len(self.problems) >= limits.PROBLEMS:
                self.raise_problems()

    def absorb(self, other: "Findings") -> None:
        """Take over what an earlier step found, but for its problems."""
        self.notices |= other.notices
        self.used |= other.used
        self.kinds_of_rows |= other.kinds_of_rows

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
        problems = _by_cause(problems)
        if len(self.problems) >= limits.PROBLEMS:
            problems.append(Problem("Reading stopped here.", "Mend these to see any others."))
        if problems:
            error = ChoiceError if any(isinstance(p, Doubt) for p in problems) else InputError
            raise error([*dict.fromkeys(self.suspects), *problems])


def _by_cause(problems: Sequence[Problem]) -> list[Problem]:
    """Rows with the same fault get one message. A few with different values keep their own."""
    causes = defaultdict(list)
    for problem in problems:
        is_of_a_row = problem.row and not isinstance(problem, Doubt)
        kind = problem.file, _A_VALUE.sub("", problem.message), problem.remedy
        causes[kind if is_of_a_row else problem].append(problem)
    found = []
    for first, *others in causes.values():
        if len(others) < _FEW_ROWS and any(other.message != first.message for other in others):
            found += [first, *others]
        elif rows := dict.fromkeys(other.row for other in others):
            more = f"The same fault is in row{'s' * (len(rows) > 1)} {some(rows, 20)}."
            found.append(replace(first, message=Advice("{} {}", first.message, more)))
        else:
            found.append(first)
    return sorted(found, key=lambda problem: (problem.file or "", problem.row or 0))


def some(names: Iterable[object], most: int = 8) -> str:
    """A list for a message. It is cut short after `most` names, and sooner if they are long."""
    texts = [str(name) for name in names]
    lengths = accumulate(map(len, texts[:most]))
    most = max(1, sum(length <= max(most, 4) * _NAME_CHARACTERS for length in lengths))
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def quoted(text: str, longest: int = 60) -> str:
    """A user's text for a message: short, and with control characters spelled out."""
    return repr(text if len(text) <= longest else text[: longest - 3] + "...")


def suggestion(name: str, known: Sequence[str]) -> str:
    close = get_close_matches(name[: limits.NAME_CHARACTERS], known, n=3)
    return f"Did you mean {' or '.join(map(quoted, close))}? " if close else ""
