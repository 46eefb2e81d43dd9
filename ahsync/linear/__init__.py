"""Linear and integer programs, and the ways to solve them. Nothing here knows of railways.

A program is stated in one of two forms, and each can be turned into the other:

    model.py       named variables, constraints and objectives, which the rest of ahsync builds
    program.py     the bare arrays of a model, which the solvers take
    to_pyomo.py    a model as Pyomo's objects, which files.py writes as an LP or MPS file
    from_pyomo.py  any linear Pyomo model as a program

There are three ways to solve one. All stop when the `Watch` of watch.py says so.

    minimizer.py   the LP first, then branching where it is needed, both by highs.py. After an
                   objective, fixing.py narrows the program to that objective's optima.
                   parts.py splits a program into those that can be solved apart.
    cut.py         a minimum cut, for 0-1 programs whose rows are nearly all of the form y >= x.
                   arcs.py reads the graph, flow.py cuts it, and pricing.py prices the other rows.
    solvers.py     a Pyomo model as it stands, by HiGHS or by any solver of external.py

graphs.py has the walks over arrays of arcs, and the index helpers that all models use.

The words are those of linear programming. A *column* is a variable, a *row* is a constraint, and a
*term* is one factor times one column in one row. Every objective is a *cost* to minimize, so a
*bound* on it is a lower bound. A *cut* is always the cut of a graph, never an added inequality.
"""
