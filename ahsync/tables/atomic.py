"""Writing that either completes or leaves things as they were."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ahsync.domain.errors import refusal
from ahsync.tables.staging import NEW, OLD, stage_for


def write_file(path: str | Path, data: bytes) -> None:
    with _staging(path) as (target, stage):
        if target.exists() and not target.is_file():
            raise refusal("This is not a file.", "Give a file's name.", str(path))
        _write(stage / NEW, data)
        (stage / NEW).replace(target)


def write_folder(
    path: str | Path, files: Mapping[str, bytes], replaceable: Callable[[Path], bool]
) -> None:
    """Write a folder whole. One that exists must be empty, or `replaceable` must accept it."""
    with _staging(path) as (target, stage):
        check_folder(target, replaceable)
        new, old = stage / NEW, stage / OLD
        new.mkdir()
        for name, data in files.items():
            if not (new / name).resolve().is_relative_to(new):
                raise ValueError(f"{name!r} lies outside its folder")
            _write(new / name, data)
        if target.exists():
            target.rename(old)  # the stage gives it back if the next step fails
        new.rename(target)


def check_folder(path: Path, replaceable: Callable[[Path], bool]) -> None:
    """Refuse a place where write_folder would destroy someone's files."""
    if path.exists() and not (path.is_dir() and (not any(path.iterdir()) or replaceable(path))):
        message = "This exists and holds something else, so it is not overwritten."
        raise refusal(message, "Choose a new folder.", str(path))


@contextmanager
def _staging(path: str | Path) -> Iterator[tuple[Path, Path]]:
    """The target and its stage. Any error of the system becomes a refusal that names the path."""
    try:
        target = Path(path).resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        with stage_for(target) as stage:
            yield target, stage
    except OSError as error:
        message = f"This cannot be written: {error.strerror}."
        raise refusal(message, "Choose another place.", str(path)) from error


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
