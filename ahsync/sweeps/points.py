"""The points of a sweep: which they are, and what became of each."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from ahsync.analysis.result import Result
from ahsync.domain.errors import InputError, Problem
from ahsync.domain.parameters import DECLARATIONS, Parameters

MAX_POINTS = 10_000
TOGETHER = "/"

# Values for each parameter. Names joined as in "v1/v2" move together, and take tuples.
Vary = Mapping[str, Iterable[Any]]


@dataclass(frozen=True)
class Point:
    """A point has a result or an error. `reused` says that an earlier run had kept it.

    `refused` holds values that contradict each other, and so could not become `parameters`.
    """

    parameters: Parameters
    result: Result | None = None
    error: str | None = None
    reused: bool = False
    refused: Mapping[str, Any] = field(default_factory=dict)

    def value(self, name: str) -> Any:
        return self.refused.get(name, getattr(self.parameters, name))


def grid(base: Parameters, vary: Vary) -> list[Parameters]:
    """Every combination of the values, except those that contradict themselves."""
    return [point.parameters for point in grid_points(base, vary) if not point.error]


def grid_points(base: Parameters, vary: Vary) -> list[Point]:
    """Every combination, unsolved. A contradictory one is a point that has already failed."""
    points = []
    contradictions: list[Problem] = []
    for values in _combinations(vary):
        try:
            points.append(Point(replace(base, **values)))
        except InputError as error:
            points.append(Point(base, error=str(error), refused=values))
            contradictions += error.problems
    if all(point.error for point in points):
        raise InputError(dict.fromkeys(contradictions))
    return points


def varied_names(keys: Iterable[str]) -> list[str]:
    return [name for key in keys for name in key.split(TOGETHER)]


def _combinations(vary: Vary) -> Iterator[dict[str, Any]]:
    names = varied_names(vary)
    problems = list(name_problems(names))
    axes = [] if problems else [_axis(key, values, problems) for key, values in vary.items()]
    if (count := math.prod(map(len, axes))) > MAX_POINTS:
        problems.append(Problem(f"The sweep has {count} points.", f"Keep it to {MAX_POINTS}."))
    if problems:
        raise InputError(problems)
    for steps in product(*axes):
        yield dict(zip(names, (value for step in steps for value in step), strict=True))


def name_problems(names: Sequence[str]) -> Iterator[Problem]:
    if not names:
        yield Problem("Nothing is varied.", "Give values for at least one parameter.")
    for name in dict.fromkeys(names):
        if name not in DECLARATIONS:
            yield Problem(f"{name!r} is no parameter.", f"Vary one of: {', '.join(DECLARATIONS)}.")
        elif names.count(name) > 1:
            yield Problem(f"{name} is varied twice.", "Give all of its values at once.")


def _axis(key: str, values: Iterable[Any], problems: list[Problem]) -> list[tuple[Any, ...]]:
    """The distinct steps of one axis, each with a value for every name in its key."""
    declarations = [DECLARATIONS[name] for name in key.split(TOGETHER)]
    given = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
    if not given:
        problems.append(Problem(f"{key} has no list of values.", "Give at least one."))
    steps = []
    for value in given:
        step = value if len(declarations) > 1 else [value]
        if not isinstance(step, list | tuple) or len(step) != len(declarations):
            problems.append(Problem(f"{key} cannot be {value!r}.", "Give a value for each name."))
            continue
        try:
            steps.append(tuple(d.accept(v) for d, v in zip(declarations, step, strict=True)))
        except InputError as error:
            problems += error.problems
    return list(dict.fromkeys(steps))
