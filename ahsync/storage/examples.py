"""The files that come with ahsync: its example cases, and the dashboard's pages and theme."""

from functools import cache
from pathlib import Path

from ahsync.domain.case import Case
from ahsync.domain.errors import refusal
from ahsync.storage.case.folder import read_case

EXAMPLES = ("demo", "tiny", "two-way", "counted")
_PACKAGE = Path(__file__).resolve().parents[1]


def bundled(relative: str) -> Path:
    """Find a top-level file of the project. A wheel carries those inside the package."""
    in_wheel = _PACKAGE / "_bundled"
    return (in_wheel if in_wheel.is_dir() else _PACKAGE.parent) / relative


@cache
def example_case(name: str = "demo") -> Case:
    """A synthetic case.

    `demo` has the size of the paper's, `tiny` can be checked by hand, and `two-way` has both
    directions, single track, turnarounds, handovers and a clock-face service. `counted` is that
    line with counts of its riders, which peak in the morning.
    """
    if name not in EXAMPLES:
        raise refusal(f"{name!r} is no example.", f"Use {' or '.join(EXAMPLES)}.")
    return read_case(bundled("data") / name)
