"""A Pyomo model whose objects are created only when somebody looks at them.

A line has tens of thousands of rows, which take Pyomo longer to build than HiGHS takes to solve.
So a model keeps its named variables, constraints and objectives as arrays. `pyomo()` turns them
into a `ConcreteModel`, and `program()` hands the very same arrays to a solver.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ahsync.domain.arrays import Floats, Ints
from ahsync.linear.graphs import distinct
from ahsync.linear.program import NO_ROWS, Program, Rows

Term = tuple[ArrayLike, Ints]  # factors, and the variables that they multiply
Entry = tuple[Ints, ArrayLike, Ints]  # the same, after the row of each


class Variables(NamedTuple):
    low: Ints | Floats
    high: Ints | Floats
    integer: bool
    labels: Sequence[Hashable]


class Objective(NamedTuple):
    """A cost to minimize. Times its `unit`, which may be negative, it is a value for people."""

    cost: Floats
    unit: float = 1


class Names(NamedTuple):
    """For rows of several families: those families, and the place among them of each row's."""

    families: Sequence[str]
    of_row: Ints


class Model:
    """Variables go by their numbers, in the order in which they were added.

    A model may go on from a `parent`, whose variables and constraints it then has too.
    """

    def __init__(self, parent: "Model | None" = None) -> None:
        self.variables: dict[str, Variables] = dict(parent.variables) if parent else {}
        self.objectives: dict[str, Objective] = {}
        self._rows: list[tuple[str | Names, Rows]] = list(parent._rows) if parent else []
        self.size: int = parent.size if parent else 0

    def add_variables(
        self,
        name: str,
        low: Ints,
        high: Ints,
        *,
        integer: bool = True,
        index: Sequence[Hashable] = (),
    ) -> Ints:
        """Return their numbers. Those that are not `integer` come out as integers unasked."""
        assert name not in self.variables
        self.variables[name] = Variables(low, high, integer, index or range(len(low)))
        self.size += len(low)
        return np.arange(self.size - len(low), self.size)

    def add_rows(
        self,
        name: str | Names,
        terms: Sequence[Term],
        least: ArrayLike = -np.inf,
        most: ArrayLike = np.inf,
    ) -> None:
        """A row for each place in the terms' arrays."""
        rows = np.arange(len(terms[0][1]))
        self.add_sums(name, len(rows), [(rows, *term) for term in terms], least, most)

    def add_sums(
        self,
        name: str | Names,
        count: int,
        entries: Iterable[Entry],
        least: ArrayLike = -np.inf,
        most: ArrayLike = np.inf,
    ) -> None:
        """Rows of any length, from arrays that give each term's row, factor and variable."""
        if count:
            limits = (np.full(count, limit, dtype=float) for limit in (least, most))
            self.add_family(name, Rows.summing(entries, *limits))

    def add_family(self, name: str | Names, rows: Rows) -> None:
        self._rows.append((name, rows))

    def cost(self, objective: str) -> Floats:
        return self.padded(self.objectives[objective].cost)

    def padded(self, cost: Floats) -> Floats:
        """A cost of the first variables as one of all, those that were added after it included."""
        return np.append(cost, np.zeros(self.size - len(cost)))

    def copy(self) -> Self:
        """The same model, which can be added to on its own."""
        twin = copy(self)
        Model.__init__(twin, self)
        twin.objectives = dict(self.objectives)
        return twin

    def narrowed_to(self, program: Program, name: str) -> Self:
        """The same variables, with the ranges and the rows of a program over them."""
        twin, start = self.copy(), 0
        for family, variables in self.variables.items():
            own = slice(start, start := start + len(variables.low))
            twin.variables[family] = variables._replace(
                low=program.low[own], high=program.high[own]
            )
        twin._rows = [(name, program.rows)]
        return twin

    def families(self) -> dict[str, Rows]:
        """The rows of each family of constraints that has any."""
        parts = defaultdict(list)
        for name, rows in self._rows:
            if isinstance(name, str):
                parts[name].append(rows)
            else:
                for place in distinct(name.of_row):
                    parts[name.families[place]].append(rows.only(name.of_row == place))
        joined = {name: Rows.joined(own) for name, own in parts.items()}
        return {name: rows for name, rows in joined.items() if len(rows.least)}

    def program(self) -> Program:
        every = self.variables.values()
        return Program(
            np.concatenate([own.low for own in every], dtype=float),
            np.concatenate([own.high for own in every], dtype=float),
            np.concatenate([np.full(len(own.low), own.integer) for own in every]),
            Rows.joined([NO_ROWS, *(rows for _, rows in self._rows)]),
        )

    def pyomo(self) -> Any:
        """`objective` is the first objective. The others are in `later_objective`, inactive."""
        from ahsync.linear.to_pyomo import concrete_model

        objectives = {n: own._replace(cost=self.cost(n)) for n, own in self.objectives.items()}
        return concrete_model(self.variables, self.families(), objectives)
