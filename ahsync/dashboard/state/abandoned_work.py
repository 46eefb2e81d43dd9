"""Stopping the solves and sweeps that nobody waits for, so that others get the workers."""

import threading
import time
from collections.abc import Callable

from ahsync.dashboard.state.workspace import Workspace

GRACE_SECONDS = 120  # time enough for a reload, or for a dropped connection to come back
_ROUND_SECONDS = 10


class Attendance:
    """Each browser tab's workspace, and when that tab was last known to be open."""

    def __init__(self, is_open: Callable[[str], bool]) -> None:
        self._is_open = is_open
        self._tabs: dict[str, tuple[Workspace, float]] = {}
        self._lock = threading.Lock()

    def add(self, tab: str, workspace: Workspace) -> None:
        with self._lock:
            self._tabs[tab] = workspace, time.monotonic()

    def keep_checking(self) -> None:
        while True:
            time.sleep(_ROUND_SECONDS)
            self.check(time.monotonic())

    def check(self, now: float) -> None:
        """Cancel the work of tabs long closed, except what a reloaded tab has taken over."""
        with self._lock:
            left = []
            for tab, (workspace, seen) in list(self._tabs.items()):
                if self._is_open(tab):
                    self._tabs[tab] = workspace, now
                elif now - seen > GRACE_SECONDS:
                    left += self._tabs.pop(tab)[0].under_way
            wanted = [work for workspace, _ in self._tabs.values() for work in workspace.under_way]
        for work in left:
            if work not in wanted:
                work.cancel()
