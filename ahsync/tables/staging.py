"""The hidden folder in which a write is prepared, and the clearing up after a killed write.

A *stage* lies beside its target, because a rename within one disk is atomic. It holds `new`, which
is being written, and for a moment `old`, which is being replaced. Its writer locks a third file,
and then puts the target's name into it. The system frees that lock however the writer ends, so the
next write into the same folder can tell an abandoned stage from one that is in use.
"""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path
from secrets import token_hex
from shutil import rmtree

NEW, OLD, _LOCK = "new", "old", "lock"
_PREFIX = ".ahsync-"
_STAGES = _PREFIX + "[0-9a-f]" * 16
# A stage that names no target has only just been made, or its writer had no lock. Its age decides.
_ABANDONED_SECONDS = 24 * 3600


@contextmanager
def stage_for(target: Path) -> Iterator[Path]:
    """A new stage, which is removed afterwards, together with the abandoned ones beside it."""
    # No mkdtemp: on Windows, what is made in its private folder stays private when moved.
    stage = target.parent / f"{_PREFIX}{token_hex(8)}"
    stage.mkdir()
    try:
        with FileIO(stage / _LOCK, "w") as lock:
            if _acquire(lock):
                lock.write(os.fsencode(target.name))
            _clear_abandoned(target.parent, but=stage, in_use=target)
            yield stage
    finally:
        with suppress(OSError):
            _remove(stage, target)


def _clear_abandoned(folder: Path, but: Path, in_use: Path) -> None:
    """Remove the stages that killed writers left. `in_use` is the target that is being written."""
    for stage in list(folder.glob(_STAGES)):
        with suppress(OSError):  # it may be another user's, or another writer may be clearing it
            if stage != but and not stage.is_symlink() and (name := _abandoned_target(stage)):
                target = folder / name
                _remove(stage, _spare_name(target) if target == in_use else target)


def _abandoned_target(stage: Path) -> str | None:
    """The name of a stage's target if its writer is gone, and else None."""
    # Only a lock file with a name is tried. Its writer has taken the lock by then.
    if (stage / _LOCK).is_file() and (stage / _LOCK).stat().st_size:
        with FileIO(stage / _LOCK, "r+") as lock:
            return Path(os.fsdecode(lock.readall())).name if _acquire(lock) else None
    return "ahsync" if time.time() - stage.stat().st_mtime > _ABANDONED_SECONDS else None


def _remove(stage: Path, target: Path) -> None:
    """Remove a stage. If `new` has not yet taken the place of `old`, that is given back first."""
    if (stage / OLD).exists() and (stage / NEW).exists():
        (stage / OLD).rename(_spare_name(target) if target.exists() else target)
    rmtree(stage, ignore_errors=True)


def _spare_name(target: Path) -> Path:
    return target.with_name(f"{target.name}-recovered-{token_hex(2)}")


def _acquire(file: FileIO) -> bool:
    """Lock a file until it is closed. False if another holds it, or if the disk has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True
