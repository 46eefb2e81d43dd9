"""A result on disk: a folder, or a snapshot, which is that folder zipped."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.errors import InputError, Problem, RuleError, refusal
from ahsync.storage.case.folder import read_case_files
from ahsync.storage.case.writer import case_files
from ahsync.storage.formats import FORMAT
from ahsync.storage.summary import Summary, altered_files, false_claims, rebuild, summarize
from ahsync.tables import limits
from ahsync.tables.archive import unzip, zip_files
from ahsync.tables.atomic import write_file, write_folder

SUMMARY = "summary.json"
_CASES = ("input", "before", "after")
_MINIMAL_CASE = (
    *("case.toml", "stations.csv", "timetable.csv", "flights.csv"),
    *("trains.csv", "links.csv", "riders.csv", "show_up.csv"),
)
_GET_AGAIN = "Get the result again from where it came from, or solve again."
# What a summary of the wrong shape raises, wherever it is first touched.
_MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


def write_result(result: Result, path: str | Path) -> None:
    """Write a folder, or a snapshot if the name ends in .zip: all of it, or nothing.

    Only an earlier result is replaced, and files that the user has added to its folder stay.
    """
    path = Path(path)
    check_destination(path)
    if _is_snapshot_name(path):
        write_file(path, snapshot_bytes(result))
    else:
        added = {name: (path / name).read_bytes() for name in _users_files(path)}
        write_folder(path, added | _result_files(result), lambda _: True)


def snapshot_bytes(result: Result) -> bytes:
    return zip_files(_result_files(result))


def read_result(path: str | Path) -> Result:
    """Open a result folder or a snapshot, check its rules, and recount its figures."""
    path = Path(path)
    if not path.is_dir():
        return read_snapshot(limits.read_file(path), str(path))
    names = _own_files(_folder_summary(path)) & _walk(path)
    files = {name: limits.read_file(path / name, limits.TABLE_BYTES) for name in sorted(names)}
    return _open(files, str(path))


def read_snapshot(data: bytes, name: str) -> Result:
    return _open(unzip(data, name), name)


def check_destination(path: Path) -> None:
    """Raise an InputError unless a result can be written there, and nothing be lost by it."""
    check_writable(path)
    if path.exists() and not _is_replaceable(path):
        message = "This exists and is not a result, so it is not overwritten."
        raise refusal(message, "Choose another name.", str(path))
    if Path.cwd().is_relative_to(path.resolve()):
        message = "A result replaces its folder, and this one is the current folder or holds it."
        raise refusal(message, "Name a folder inside it, or leave it.", str(path))
    added = [path / name for name in _users_files(path)]
    plain = all(file.is_file() and not file.is_symlink() for file in added)
    if not plain or sum(file.stat().st_size for file in added) > limits.UNPACKED_BYTES:
        message = "This result holds links or large files of yours, so it is not replaced."
        raise refusal(message, "Move them out, or choose another name.", str(path))


def check_writable(path: Path) -> None:
    """Find out before a long solve what would otherwise fail after it."""
    parent = next((folder for folder in path.resolve().parents if folder.exists()), path)
    if not (parent.is_dir() and os.access(parent, os.W_OK | os.X_OK)):
        message = f"This cannot be written: {parent} is no folder that you may write in."
        raise refusal(message, "Choose another place.", str(path))


def _result_files(result: Result) -> dict[str, bytes]:
    today, plan = (replace(case, accounts=()) for case in (result.today, result.plan))
    cases = zip(_CASES, (result.source, today, plan), strict=True)
    files = {f"{at}/{name}": data for at, case in cases for name, data in case_files(case).items()}
    return files | {SUMMARY: summarize(result, files)}


def _open(files: Mapping[str, bytes], name: str) -> Result:
    summary = _summary(files, name)
    if summary["format"] > FORMAT:
        message = f"It has format {summary['format']}, from a newer version of ahsync."
        raise refusal(message, "Upgrade ahsync to open it.", name)
    try:
        faults = [f"Its {file} was altered or lost." for file in altered_files(summary, files)]
        if not faults:
            result_files = {file: files[file] for file in sorted(_own_files(summary) & set(files))}
            result = rebuild(summary, *_read_cases(result_files))
            faults = list(false_claims(summary, result))
    except InputError as error:
        faults = [f"{p.file or SUMMARY}: {p.message}" for p in error.problems]
    except RuleError as error:
        faults = [str(error)]
    except _MALFORMED as error:
        faults = [f"Its {SUMMARY} is damaged ({type(error).__name__}: {error})."]
    if faults:
        raise InputError(Problem(fault, _GET_AGAIN, name) for fault in faults)
    return result


def _summary(files: Mapping[str, bytes], name: str) -> Summary:
    if SUMMARY not in files:
        remedy = "Give a folder or zip that `ahsync solve` or the dashboard wrote."
        raise refusal(f"This is not a result: it has no {SUMMARY}.", remedy, name)
    limits.refuse_above(limits.TABLE_BYTES, len(files[SUMMARY]), "bytes", name)
    try:
        summary: Summary = json.loads(files[SUMMARY])
        is_ours = summary["format"] > FORMAT or {"parameters", "before", "after"} <= summary.keys()
        if type(summary["format"]) is int and summary["format"] >= 1 and is_ours:
            return summary
    except _MALFORMED:
        pass
    raise refusal(f"Its {SUMMARY} is damaged, or not a result's.", _GET_AGAIN, name)


def _folder_summary(folder: Path) -> Summary:
    file = folder / SUMMARY
    return _summary({SUMMARY: limits.read_file(file)} if file.exists() else {}, str(folder))


def _read_cases(files: Mapping[str, bytes]) -> tuple[Case, Case, Case]:
    today, plan = _read_case(files, "before"), _read_case(files, "after")
    return _read_case(files, "input") if "input/case.toml" in files else today, today, plan


def _read_case(files: Mapping[str, bytes], folder: str) -> Case:
    inside = (name for name in files if name.startswith(f"{folder}/"))
    try:
        return read_case_files({name.partition("/")[2]: files[name] for name in inside})
    except InputError as error:
        faults = (Problem(p.message, p.remedy, f"{folder}/{p.file or ''}") for p in error.problems)
        raise InputError(faults) from error


def _own_files(summary: Summary) -> set[str]:
    """The files that make up a result. Any others beside them are the user's."""
    minimal = (f"{folder}/{name}" for folder in _CASES[1:] for name in _MINIMAL_CASE)
    listed = summary.get("checksums")
    return {SUMMARY, *(listed if isinstance(listed, dict) else minimal)}


def _users_files(folder: Path) -> list[str]:
    if not (folder / SUMMARY).is_file():
        return []
    return sorted(_walk(folder) - _own_files(_folder_summary(folder)))


def _walk(folder: Path) -> set[str]:
    files = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return {file.relative_to(folder).as_posix() for file in files}


def _is_snapshot_name(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


def _is_replaceable(path: Path) -> bool:
    """An empty folder, a result's folder, or a snapshot to which nothing was added."""
    try:
        if _is_snapshot_name(path):
            files = unzip(limits.read_file(path), path.name)
            return set(files) <= _own_files(_summary(files, path.name))
        return not any(path.iterdir()) or bool(_folder_summary(path))
    except (InputError, OSError):
        return False
