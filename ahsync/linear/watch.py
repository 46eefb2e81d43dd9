"""When a solve must stop: at its time limit, or when the user cancels it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ahsync.domain.stage import Status

# Past its time limit, a solve gets this long for the little work that any useful answer needs.
_GRACE_SECONDS = 2.0


class Stopped(Exception):  # noqa: N818 - it ends a search early, and is no error
    """Unwinds a search from any depth. Whoever catches it reports the best solution so far."""

    def __init__(self, status: Status) -> None:
        self.status = status


class Watch:
    """The clock of one solve, which starts at once. Long loops call `check` now and then."""

    def __init__(self, limit: float, cancelled: Callable[[], bool] | None = None) -> None:
        self._deadline = time.perf_counter() + limit
        self.is_cancelled = cancelled or (lambda: False)

    @property
    def remaining(self) -> float:
        """The seconds until the time limit, and 0 after it."""
        return max(self._deadline - time.perf_counter(), 0.0)

    @contextmanager
    def lenient(self) -> Iterator[None]:
        """Within this block, the time limit comes a little later. Cancelling still acts at once."""
        self._deadline += _GRACE_SECONDS
        try:
            yield
        finally:
            self._deadline -= _GRACE_SECONDS

    def is_over(self) -> bool:
        return self.is_cancelled() or not self.remaining

    def reason(self) -> Stopped:
        """The exception to raise for a solve that was stopped."""
        return Stopped("cancelled" if self.is_cancelled() else "time_limit")

    def check(self) -> None:
        """Raise `Stopped` if the solve must stop."""
        if self.is_over():
            raise self.reason()
