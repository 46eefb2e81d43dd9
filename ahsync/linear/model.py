"""A model with named variables and constraints, whose Pyomo objects are made only on request.

Our models have tens of thousands of rows, which take Pyomo longer to build than HiGHS takes to
solve. So a `Model` keeps them as arrays. `pyomo()` turns those into a `ConcreteModel` to look at,
and `program()` hands the very same arrays to a solver.

A variable is known by its column, and a whole family of constraints is added in one call. This
states that each of three starts is at least 5 after the one before it:

    start = model.add_variables("start", low=np.zeros(3, int), high=np.full(3, 60))
    model.add_rows("spacing", [(1, start[1:]), (-1, start[:-1])], least=5)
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

# One term of each row of a family: (factors, columns), by row. One factor may stand for all.
Term = tuple[ArrayLike, Ints]
# Any terms of a family: (rows, factors, columns), by term.
Entry = tuple[Ints, ArrayLike, Ints]


class Variables(NamedTuple):
    """A family of variables, which becomes one indexed `Var`. The sequences are by variable."""

    low: Ints | Floats
    high: Ints | Floats
    integer: bool
    labels: Sequence[Hashable]  # the index of the `Var`


class Objective(NamedTuple):
    """A cost to minimize, by column. Times its `unit`, it is the value that people are shown.

    An objective with a negative unit is one that people know as a maximum.
    """

    cost: Floats
    unit: float = 1


class Names(NamedTuple):
    """The names for a block of rows that belong to several families."""

    families: Sequence[str]
    of_row: Ints  # by row: the place of its family in `families`


class _Block(NamedTuple):
    """Rows that were added in one call."""

    name: str | Names
    rows: Rows


class Model:
    """Variables, constraints and objectives. Columns are numbered in the order of their adding.

    A model may go on from a `parent`. It then begins with the parent's variables and constraints,
    under the same numbers, but not with its objectives.
    """

    def __init__(self, parent: "Model | None" = None) -> None:
        self.variables: dict[str, Variables] = dict(parent.variables) if parent else {}
        self.objectives: dict[str, Objective] = {}  # in the order of their priority
        self.size: int = parent.size if parent else 0  # the number of columns
        self._blocks: list[_Block] = list(parent._blocks) if parent else []

    def add_variables(
        self,
        name: str,
        low: Ints,
        high: Ints,
        *,
        integer: bool = True,
        index: Sequence[Hashable] = (),
    ) -> Ints:
        """Add a variable for each pair of bounds, and return their columns.

        Give `integer=False` for variables that come out whole once the others are, so that they
        are real in Pyomo. `Minimizer` still makes every column whole in the end, so a model with
        truly real variables must not go to it. `index` labels the variables in Pyomo.
        """
        assert name not in self.variables
        self.variables[name] = Variables(low, high, integer, index or range(len(low)))
        first, self.size = self.size, self.size + len(low)
        return np.arange(first, self.size)

    def add_rows(
        self,
        name: str | Names,
        terms: Sequence[Term],
        least: ArrayLike = -np.inf,
        most: ArrayLike = np.inf,
    ) -> None:
        """Add rows that all have the same number of terms. Row k takes place k of every array.

        least[k] <= the sum over the terms of factors[k] * x[columns[k]] <= most[k]
        """
        _, first_columns = terms[0]
        rows = np.arange(len(first_columns))
        entries = [(rows, factors, columns) for factors, columns in terms]
        self.add_sums(name, len(rows), entries, least, most)

    def add_sums(
        self,
        name: str | Names,
        count: int,
        entries: Iterable[Entry],
        least: ArrayLike = -np.inf,
        most: ArrayLike = np.inf,
    ) -> None:
        """Add `count` rows of any length. Each term says in which of them it stands."""
        if count:
            least, most = np.full(count, least, dtype=float), np.full(count, most, dtype=float)
            self.add_family(name, Rows.summing(entries, least, most))

    def add_family(self, name: str | Names, rows: Rows) -> None:
        """Add rows that are already made. Rows that are added under one name are one family."""
        self._blocks.append(_Block(name, rows))

    def cost(self, objective: str) -> Floats:
        """The cost of an objective, for each column that the model has now."""
        return self.padded(self.objectives[objective].cost)

    def padded(self, cost: Floats) -> Floats:
        """Extend a cost with zeros for the columns that were added after it was made."""
        return np.append(cost, np.zeros(self.size - len(cost)))

    def copy(self) -> Self:
        """The same model, which can be added to without changing this one."""
        twin = copy(self)
        twin.variables, twin.objectives = dict(self.variables), dict(self.objectives)
        twin._blocks = list(self._blocks)
        return twin

    def narrowed_to(self, program: Program, name: str) -> Self:
        """A copy with the bounds and rows of a program over the same columns, as one family."""
        twin, first = self.copy(), 0
        for family, variables in self.variables.items():
            columns = slice(first, first + len(variables.low))
            low, high = program.low[columns], program.high[columns]
            twin.variables[family] = variables._replace(low=low, high=high)
            first = columns.stop
        twin._blocks = [_Block(name, program.rows)]
        return twin

    def families(self) -> dict[str, Rows]:
        """The rows of each family of constraints that has any."""
        blocks_by_family = defaultdict(list)
        for name, rows in self._blocks:
            if isinstance(name, str):
                blocks_by_family[name].append(rows)
            else:
                for place in distinct(name.of_row):
                    blocks_by_family[name.families[place]].append(rows.only(name.of_row == place))
        joined = {family: Rows.joined(blocks) for family, blocks in blocks_by_family.items()}
        return {family: rows for family, rows in joined.items() if rows.count}

    def program(self) -> Program:
        """The model as a solver takes it, without names and without objectives."""
        families = self.variables.values()
        integer = [np.full(len(family.low), family.integer) for family in families]
        return Program(
            low=np.concatenate([family.low for family in families], dtype=float),
            high=np.concatenate([family.high for family in families], dtype=float),
            integer=np.concatenate(integer),
            rows=Rows.joined([NO_ROWS, *(block.rows for block in self._blocks)]),
        )

    def pyomo(self) -> Any:
        """The model as a `ConcreteModel`, with a component for each family.

        Its `objective` is the first objective. The others are in `later_objective`, inactive.
        """
        from ahsync.linear.to_pyomo import concrete_model  # Pyomo is slow to load

        return concrete_model(self)
