"""A draft timetable's files. What they leave out is as today."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from ahsync.domain.case import Case
from ahsync.domain.errors import InputError
from ahsync.storage.case.folder import case_files, read_case, read_case_files
from ahsync.tables import limits

_BORROWED = ("case.toml", "stations.csv", "flights.csv", "arrivals.csv")


def read_draft(path: Path, today: Case, encoding: str = "") -> Case:
    """Read a case folder, its zip, or a timetable on its own."""
    if not path.is_file():
        return read_case(path, encoding=encoding)
    return read_draft_files({path.name: limits.read_file(path)}, today, encoding)


def read_draft_files(files: Mapping[str, bytes], today: Case, encoding: str = "") -> Case:
    """Read a case's zip, or some of its files. A single table is the timetable, by any name."""
    first = PurePosixPath(next(iter(files), ""))
    if len(files) == 1 and first.suffix.lower() == ".zip":
        return read_case_files(files, name=first.stem, encoding=encoding)
    given_as = {f"timetable{first.suffix}": str(first)} if len(files) == 1 else {}
    own = {name: files[given] for name, given in given_as.items()} or dict(files)
    stems = {PurePosixPath(name.lower()).stem for name in own}
    todays = case_files(replace(today, name=first.stem if given_as else "Draft"))
    borrowed = {n: todays[n] for n in _BORROWED if n in todays and n.split(".")[0] not in stems}
    try:
        return read_case_files(own | borrowed, encoding=encoding)
    except InputError as error:
        named = (replace(p, file=given_as.get(p.file or "", p.file)) for p in error.problems)
        raise InputError(named) from error
