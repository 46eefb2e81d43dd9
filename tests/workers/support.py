import sys
import time

import psutil

from tests.workers import fake_worker

FAKE_COMMAND = [sys.executable, fake_worker.__file__]


def eventually(condition):
    """Wait for a condition. The patience only keeps a failure from hanging the run."""
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.01)
    raise AssertionError("It never happened.")


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def pid_of(result):
    return int(result.versions["pid"])
