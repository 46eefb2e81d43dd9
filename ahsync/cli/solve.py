"""`ahsync solve`: solve in a worker, write the result, and show before and after."""

from argparse import Namespace

from ahsync.analysis.result import Result
from ahsync.cli.figures import COST, introduce, service_figures, show_notices
from ahsync.cli.inputs import read_scenario
from ahsync.cli.terminal import number, say, show_table, spinner
from ahsync.domain.stage import Stage
from ahsync.reports.summary import STATUSES
from ahsync.storage.results import check_destination, write_result
from ahsync.workers.job import Job
from ahsync.workers.pool import WorkerPool


def run(args: Namespace) -> None:
    with WorkerPool(1) as pool:
        pool.warm_up()
        case, parameters = read_scenario(args, lambda: check_destination(args.out))
        introduce(case)
        job = pool.submit(case, parameters)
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
    return f"{first.objective} {number(first.value)} {how}. Ctrl-C keeps this."


def _show(result: Result) -> None:
    show_notices(result.today)
    rows = []
    for name, label in (service_figures(result.today, result.parameters) | COST).items():
        before, after = getattr(result.before, name), getattr(result.after, name)
        rows.append([label, number(before), number(after), number(after - before, signed=True)])
    show_table(["", "Before", "After", "Change"], rows)
    header = ["Stage", "Status", "Value", "Bound", "Gap", "Seconds"]
    show_table(header, map(_stage_row, result.stages), names=2)


def _stage_row(stage: Stage) -> list[str]:
    figures = number(stage.value), number(stage.bound), f"{stage.gap:.1%}", f"{stage.seconds:.1f}"
    return [stage.objective, STATUSES[stage.status], *figures]
