"""A real scheduler and two workers on loopback."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack, closing

import psutil
import pytest
from distributed import Client

from ahsync import AhsyncError, Parameters, example_case, sweep
from ahsync.sweeps import cluster as cluster_module
from ahsync.sweeps.cluster import Cluster
from tests.workers.support import eventually, is_gone

VARY = {
    "window": [0, 10, 20, 30],
    "priority/riders_per_train": [("synchronizations", 200), ("coverage", 200), ("passengers", 1)],
}


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and each worker's process by its name."""
    with ExitStack() as stack:

        def start(role, *flags):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--no-dashboard"]
            command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", *flags]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        file = tmp_path / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", file)
        eventually(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        flags = [address, "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path]
        yield address, {name: start("worker", *flags, "--name", name) for name in ("one", "two")}


def test_a_cluster_that_loses_a_worker_midway_gives_the_rows_of_a_local_sweep(cluster):
    address, workers = cluster
    orphans = []

    def kill_a_busy_worker(_):
        """When the first point ends, the other worker holds a point that it has not delivered."""
        if not orphans:
            holding = {at for at, keys in client.has_what().items() if keys}
            holding |= {at for at, keys in client.processing().items() if keys}
            name = client.scheduler_info()["workers"][min(holding)]["name"]
            orphans.extend(eventually(psutil.Process(workers[name].pid).children))
            workers[name].kill()

    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)
        remote = sweep(example_case("tiny"), VARY, scheduler=address, on_point=kill_a_busy_worker)
        assert len(client.nthreads()) == 1
    assert remote.table.equals(sweep(example_case("tiny"), VARY, workers=1).table)
    assert remote.table["status"].to_list() == ["optimal"] * 12
    assert remote.table.filter(priority="passengers")["net_hours_saved"].max() > 0
    assert eventually(lambda: all(is_gone(orphan.pid) for orphan in orphans))


def test_a_cancelled_point_frees_its_worker(cluster):
    """This rests on the task states of Dask's worker, which may change in any release."""
    address, workers = cluster
    endless = Parameters(formulation="paper", time_limit=3600)
    with Client(address, set_as_default=False) as client, closing(Cluster(address)) as pool:
        job = pool.submit(example_case("demo"), endless, None)
        eventually(
            lambda: any(psutil.Process(worker.pid).children() for worker in workers.values())
        )

        def busy():
            return sum(client.run(lambda dask_worker: len(dask_worker.active_threads)).values())

        assert busy() == 1
        job.cancel()
        assert eventually(lambda: not busy())


def test_a_scheduler_that_does_not_answer_gives_a_clear_error(monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(AhsyncError, match="No Dask scheduler answers"):
            sweep(example_case("tiny"), VARY, scheduler=f"127.0.0.1:{closed.getsockname()[1]}")
