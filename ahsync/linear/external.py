"""Running a solver other than our HiGHS through Pyomo, so that it can be cancelled.

Pyomo starts a solver such as CBC or GLPK as a program, and waits for it with no way to stop it. So
we replace the one method that waits. A solver that Pyomo calls as a library cannot be reached in
this way, and runs until its solve ends or its time is up.
"""

import logging
import math
import subprocess
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from pyomo.common.tempfiles import TempfileManager

from ahsync.domain.errors import AhsyncError, refusal
from ahsync.linear.watch import Watch

_POLL_SECONDS = 0.05
# Past its time limit, a program gets this long to write down its best solution, as under Pyomo.
_OVERRUN_SECONDS, _OVERRUN_SHARE = 1.0, 0.01
_PYOMO_LOGGERS = ("pyomo.common", "pyomo.core", "pyomo.opt", "pyomo.solvers")


def find_solver(name: str) -> Any:
    """A new instance of one of Pyomo's solvers, or a refusal that says why there is none."""
    from pyomo.environ import SolverFactory  # all of Pyomo's plugins, which are slow to load

    with _quiet():
        solver = SolverFactory(name)
        if solver.available(exception_flag=False):
            return solver
    if name in SolverFactory:
        message = f"The solver {name} is not installed."
        raise refusal(message, "Install it, so that Pyomo finds it, or use highs.")
    remedy = "Use highs, cbc, glpk, gurobi, or another name that `pyomo help --solvers` lists."
    raise refusal(f"Pyomo knows no solver named {name!r}.", remedy)


def solve(model: Any, name: str, options: Mapping[str, float], watch: Watch) -> Any:
    """Solve a model in the time that is left, and return Pyomo's results without loading them."""
    solver, seconds = find_solver(name), math.ceil(watch.remaining)
    if hasattr(solver, "_execute_command"):  # tests/solving/test_other_solvers.py tries this
        solver._execute_command = lambda command: _run_program(command, seconds, watch)
    try:
        solver.options.update(options)
        if hasattr(solver, "set_instance"):  # a persistent solver must be given the model first
            solver.set_instance(model)
        with _removing_temporary_files():
            return solver.solve(model, timelimit=seconds, load_solutions=False)
    except Exception as error:  # each solver fails in a way of its own
        watch.check()
        if isinstance(error, OSError):
            message = f"The solver {name} could not be run: {error.strerror or error}."
            remedy = "Check that it is installed, and that the temporary folder has room."
            raise refusal(message, remedy) from error
        raise AhsyncError(f"The solver {name} failed: {error}") from error


def load_solution(model: Any, results: Any) -> bool:
    """Put the solution into the model's variables, and say whether there is one."""
    if not len(results.solution):
        return False
    with _quiet():
        model.solutions.load_from(results)
    return True


def _run_program(command: Any, seconds: int, watch: Watch) -> tuple[int, str]:
    """Run a command of Pyomo's, and return its exit code and its output.

    The program is killed if the solve is cancelled, or if it overruns its time limit.
    """
    latest = time.perf_counter() + seconds + max(_OVERRUN_SECONDS, _OVERRUN_SHARE * seconds)
    script = command.get("script")  # some solvers read their orders from the standard input
    with subprocess.Popen(
        command.cmd,
        stdin=subprocess.DEVNULL if script is None else subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=command.env,
        cwd=command.get("cwd"),
        text=True,
        errors="replace",
    ) as program:
        try:
            while not watch.is_cancelled() and time.perf_counter() < latest:
                with suppress(subprocess.TimeoutExpired):
                    output, _ = program.communicate(script, timeout=_POLL_SECONDS)
                    return program.returncode, output
                script = None  # it may be given only once
            raise watch.reason()
        finally:
            program.kill()


@contextmanager
def _removing_temporary_files() -> Iterator[None]:
    """Pyomo keeps a solve's files on a stack, and leaves them there if the solve raises."""
    ours = TempfileManager.push()
    try:
        yield
    finally:
        while TempfileManager.pop() is not ours:
            pass


@contextmanager
def _quiet() -> Iterator[None]:
    """Drop Pyomo's warnings of what we report ourselves: a missing solver, or a solve that stopped.

    Only this thread's are dropped, and the calling program's levels of logging stay as they are.
    """
    thread = threading.get_ident()

    def is_from_another_thread(_: logging.LogRecord) -> bool:
        return threading.get_ident() != thread

    loggers = [logging.getLogger(name) for name in _PYOMO_LOGGERS]
    for logger in loggers:
        logger.addFilter(is_from_another_thread)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(is_from_another_thread)
