"""A pool with no workers, for tests of the state."""

from ahsync.solving.solve import solve
from ahsync.workers.job import Job, JobQueue


class IdlePool(JobQueue):
    """Its jobs wait until the test ends them."""

    def submit(self, case, parameters, start=None, spare=False):
        self.jobs.append(Job(case, parameters, start, self, spare))
        return self.jobs[-1]


def finish(workspace, **options):
    job = workspace.solves.jobs[workspace.parameters]
    job.best = solve(job.case, job.parameters, **options)
    job.end()
    workspace.catch_up()
