"""Refusing a model that would not fit into memory, before that memory is spent."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from ahsync.domain.errors import refusal

_GB = 1e9
_USUAL_BYTES = 16 * _GB  # where the system does not say
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def check_memory(needed_bytes: float, remedy: str) -> None:
    """Raise an InputError if a model needs more memory than this process can have."""
    if needed_bytes > (most := memory_limit()):
        message = (
            f"This model would need about {needed_bytes / _GB:,.1f} GB of memory, and only "
            f"{most / _GB:,.1f} GB can be had here."
        )
        raise refusal(message, remedy)


def memory_limit() -> float:
    """The least of the machine's memory, its container's limit and the process's own, in bytes."""
    if sys.platform == "win32":
        return _USUAL_BYTES
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    with suppress(OSError, ValueError):  # there is no container, or its limit is "max"
        limits.append(int(_CONTAINER_LIMIT.read_text()))
    return min((limit for limit in limits if limit > 0), default=_USUAL_BYTES)
