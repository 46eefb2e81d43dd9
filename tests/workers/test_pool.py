import subprocess
import sys
from dataclasses import replace

import psutil
import pytest

from ahsync import AhsyncError, InputError, Parameters, example_case
from ahsync.workers import job as job_module
from ahsync.workers import process
from ahsync.workers.pool import WorkerPool
from tests.workers.fake_worker import ANSWERS, CRASHES, DAWDLES, DIES_LATE, HANGS, LISTENS, REFUSES
from tests.workers.support import FAKE_COMMAND, eventually, is_gone, pid_of


@pytest.fixture
def pool(monkeypatch, request):
    monkeypatch.setattr(process, "COMMAND", FAKE_COMMAND)
    with WorkerPool(getattr(request, "param", 1)) as pool:
        yield pool


def submit(pool, behaviour, name="tiny", **settings):
    case = replace(example_case("tiny"), name=name)
    return pool.submit(case, Parameters(window=behaviour, **settings))


def statuses(result):
    return {stage.status for stage in result.stages}


def test_a_real_worker_solves_whatever_files_lie_in_the_current_folder(tmp_path, monkeypatch):
    (tmp_path / "polars.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    with WorkerPool(1) as pool:
        assert pool.submit(example_case("tiny"), Parameters()).wait().after.synchronizations == 3


def test_a_worker_does_not_listen_on_its_standard_input(pool):
    """On Windows, SciPy could not be loaded while it did."""
    assert submit(pool, ANSWERS).wait().versions["stdin"] == "null"


def test_a_worker_stays_warm_through_cancel_and_errors(pool, monkeypatch):
    monkeypatch.setattr(job_module, "CANCEL_GRACE", 60)
    job = submit(pool, LISTENS)
    first = pid_of(eventually(lambda: job.best))
    job.cancel()
    assert statuses(job.wait()) == {"cancelled"}
    with pytest.raises(InputError, match="Ask for less"):
        submit(pool, REFUSES).wait()
    with pytest.raises(AhsyncError, match="ZeroDivisionError: a bug"):
        submit(pool, CRASHES).wait()
    last = submit(pool, ANSWERS).wait()
    assert (pid_of(last), statuses(last)) == (first, {"optimal"})


def test_cancel_keeps_the_best_so_far_when_the_solver_does_not_answer(pool, monkeypatch):
    monkeypatch.setattr(job_module, "WINDING_DOWN_GRACE", 0.05)
    job = submit(pool, HANGS)
    stuck = pid_of(eventually(lambda: job.best))
    job.cancel()
    assert (statuses(job.wait()), job.state) == ({"cancelled"}, "done")
    assert statuses(submit(pool, ANSWERS).wait()) == {"optimal"}
    assert is_gone(stuck)


def test_a_worker_that_is_slow_to_cancel_is_not_started_anew(pool, monkeypatch):
    monkeypatch.setattr(job_module, "CANCEL_GRACE", 0)
    monkeypatch.setattr(job_module, "WINDING_DOWN_GRACE", 60)
    job = submit(pool, DAWDLES)
    first = pid_of(eventually(lambda: job.best))
    job.cancel()
    assert statuses(job.wait()) == {"cancelled"}
    following = submit(pool, ANSWERS).wait()
    assert (pid_of(following), following.parameters.window) == (first, ANSWERS)


def test_a_spare_job_gives_way_to_any_other_and_goes_last(pool):
    def spare():
        return pool.submit(example_case("tiny"), Parameters(window=LISTENS), spare=True)

    first, asked = spare(), submit(pool, LISTENS)
    eventually(lambda: asked.best)
    second, later = spare(), submit(pool, ANSWERS)
    assert (first.cancelled, asked.cancelled, later.ahead, second.ahead) == (True, False, 0, 1)


def test_a_worker_that_cannot_start_gives_its_real_cause(monkeypatch):
    monkeypatch.setattr(process, "COMMAND", [sys.executable, "-c", "import no_such_solver"])
    with WorkerPool(1) as pool, pytest.raises(AhsyncError, match="No module named 'no_such_sol"):
        submit(pool, ANSWERS).wait()


def test_a_solver_that_overruns_its_time_limit_is_stopped(pool, monkeypatch):
    monkeypatch.setattr(job_module, "DEADLINE_GRACE", 0.05)
    result = submit(pool, HANGS, time_limit=0.05).wait()
    assert statuses(result) == {"time_limit"}
    assert result.seconds > 0


def test_a_killed_worker_gives_a_clear_error_and_the_next_solve_works(pool):
    job = submit(pool, HANGS)
    psutil.Process(pid_of(eventually(lambda: job.best))).kill()
    with pytest.raises(AhsyncError, match="ended unexpectedly: it was killed"):
        job.wait()
    assert job.state == "failed"
    assert statuses(submit(pool, ANSWERS).wait()) == {"optimal"}


def test_further_jobs_queue_in_order_and_can_leave_the_queue(pool):
    first, second, third = (submit(pool, behaviour) for behaviour in (LISTENS, ANSWERS, ANSWERS))
    assert [job.state for job in (first, second, third)] == ["running", "queued", "queued"]
    assert (second.ahead, third.ahead) == (0, 1)
    second.cancel()
    assert (second.state, second.best, third.ahead) == ("done", None, 0)
    first.cancel()
    assert statuses(third.wait()) == {"optimal"}


@pytest.mark.parametrize("pool", [2], indirect=True)
def test_a_case_goes_back_to_the_worker_that_knows_it(pool, monkeypatch):
    monkeypatch.setattr(job_module, "CANCEL_GRACE", 60)
    jobs = {name: submit(pool, LISTENS, name) for name in "ab"}
    for job in jobs.values():
        job.cancel()
    homes = {name: pid_of(job.wait()) for name, job in jobs.items()}
    assert homes["a"] != homes["b"]
    for name in "bab":
        assert pid_of(submit(pool, ANSWERS, name, v1=0.1).wait()) == homes[name]


def test_closing_ends_every_job_and_process(pool):
    running, queued = submit(pool, HANGS), submit(pool, ANSWERS)
    worker = pid_of(eventually(lambda: running.best))
    pool.close()
    assert is_gone(worker)
    assert (statuses(running.wait()), queued.state) == ({"cancelled"}, "done")
    with pytest.raises(AhsyncError, match="shut down"):
        submit(pool, ANSWERS)


def test_a_busy_worker_does_not_outlive_a_parent_that_is_killed():
    script = f"""
import time, ahsync
from ahsync.workers import pool, process
process.COMMAND = {FAKE_COMMAND!r}
job = pool.WorkerPool(1).submit(ahsync.example_case("tiny"), ahsync.Parameters(window={HANGS}))
while not job.best: time.sleep(0.01)
print(job.best.versions["pid"], flush=True)
job.wait()"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        worker = int(parent.stdout.readline())
        assert not is_gone(worker)
        parent.kill()
    assert eventually(lambda: is_gone(worker))


@pytest.mark.parametrize("size", ["0", "-1", "many", "100000"])
def test_an_impossible_number_of_workers_is_refused(size, monkeypatch):
    monkeypatch.setenv("AHSYNC_WORKERS", size)
    with pytest.raises(InputError, match="AHSYNC_WORKERS"):
        WorkerPool()


def test_a_worker_that_dies_leaves_the_best_plan_that_it_had_reported(pool):
    result = submit(pool, DIES_LATE).wait()
    assert (result.after.moved_trains, statuses(result), result.proven) == (
        3,
        {"interrupted"},
        False,
    )
