"""A worker whose solver misbehaves on request: `window` chooses how."""

import os
import time
from dataclasses import replace
from pathlib import Path

from ahsync.analysis.objectives import objective_values
from ahsync.analysis.result import Result
from ahsync.domain.errors import InputError, Problem
from ahsync.domain.stage import Stage
from ahsync.rules.runs import retimed
from ahsync.workers.worker import serve

ANSWERS, LISTENS, HANGS, REFUSES, CRASHES, DAWDLES, DIES_LATE = 30, 1, 2, 3, 4, 5, 6


def solve(case, parameters, *, start, on_progress, cancelled, solver):
    def today(status):
        values = objective_values(case, case, parameters)
        stages = tuple(Stage(name, status, value, value, 0) for name, value in values.items())
        about = {"pid": str(os.getpid()), "start": str(start and start.parameters.window)}
        is_null = os.path.samestat(os.fstat(0), Path(os.devnull).stat())
        about["stdin"] = "null" if is_null else "pipe"
        return Result(case, case, case, parameters, stages, about)

    print("Solvers print, and that must not garble the messages.", flush=True)
    on_progress(today("running"))
    if parameters.window == REFUSES:
        raise InputError([Problem("No.", "Ask for less.")])
    if parameters.window == CRASHES:
        raise ZeroDivisionError("a bug")
    if parameters.window == DIES_LATE:
        later = retimed(case, [tuple(time + 1 for time in t.times) for t in case.trains])
        on_progress(replace(today("running"), plan=later))
        time.sleep(0.2)
        os._exit(1)
    listens = parameters.window in (LISTENS, DAWDLES)
    while parameters.window == HANGS or (listens and not cancelled()):
        time.sleep(0.01)
    if parameters.window == DAWDLES:
        time.sleep(0.3)
    return today("cancelled" if cancelled() else "optimal")


if __name__ == "__main__":
    serve(solve)
