"""`ahsync solve`: solve in a worker, write the result, and show before and after."""

from argparse import Namespace

from ahsync.analysis.result import Result
from ahsync.cli.inputs import read_scenario
from ahsync.cli.terminal import number, say, spinner
from ahsync.cli.verdict import introduce, show_figures, show_notices, show_verdict, show_worded
from ahsync.reports import result_tables, summary
from ahsync.storage.results import check_destination, write_result
from ahsync.workers.job import Job
from ahsync.workers.pool import WorkerPool


def run(args: Namespace) -> None:
    with WorkerPool(1) as pool:
        pool.warm_up()
        case, parameters = read_scenario(args, lambda: check_destination(args.out))
        introduce(case)
        job = pool.submit(case, parameters, solver=args.solver)
        interrupted = _follow(job)
        if interrupted and not job.best:
            raise KeyboardInterrupt
        result = job.wait()
    write_result(result, args.out)
    _show(result)
    say(f"Wrote {'the best timetable so far' if interrupted else 'the result'} to {args.out}")
    if interrupted:
        raise KeyboardInterrupt


def _follow(job: Job) -> bool:
    """Show progress until the job ends, and say whether Ctrl-C ended it."""
    try:
        with spinner() as progress:
            task = progress.add_task("Completing today's timetable")
            while not job.done(0.1):
                if job.best:
                    progress.update(task, description=_so_far(job.best))
    except KeyboardInterrupt:
        job.cancel()
        job.done(5)
        return True
    return False


def _so_far(best: Result) -> str:
    first = best.stages[0]
    how = "proven; refining" if first.status == "optimal" else f"of at most {number(first.bound)}"
    goal = summary.objective_title(first, best.parameters)
    return f"{goal}: {number(first.value)} {how}. Ctrl-C keeps this."


def _show(result: Result) -> None:
    show_verdict(result)
    show_figures(result)
    show_worded(result_tables.stages(result))
    show_notices(result.today)
    if result.near_misses["move"].count():
        say(f"{summary.near_misses(result)} `ahsync misses RESULT` lists them.")
