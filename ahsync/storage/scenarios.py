"""Scenarios in the user's data folder, each under an id that cannot be guessed.

A saved scenario has a name, and stays until it is deleted. A draft is what a link or a reload
needs to restore unsaved work; only the most recently used drafts are kept.
"""

import hashlib
import json
import logging
import os
import re
import secrets
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

from platformdirs import user_data_path

from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError, InputError, Problem, refusal
from ahsync.domain.parameters import OPERABLE
from ahsync.storage.case.folder import read_case_files
from ahsync.storage.case.writer import case_files
from ahsync.storage.results import read_result, read_snapshot, snapshot_bytes
from ahsync.tables.archive import zip_files
from ahsync.tables.atomic import write_file

NAME_CHARACTERS = 100
NOTE_CHARACTERS = 2_000
DRAFTS_PER_VISITOR = 100
DRAFTS = 1_000
_RULES = " ".join(f"{name}={value}" for name, value in OPERABLE.items())
_ID = re.compile(r"[0-9a-f]{32}")


def data_folder() -> Path:
    return Path(os.environ.get("AHSYNC_DATA_DIR") or user_data_path("ahsync", appauthor=False))


@dataclass(frozen=True)
class Scenario:
    """What a list shows of a saved scenario, without opening its snapshot."""

    id: str
    name: str
    note: str
    owner: str
    saved: str
    case: str
    synthetic: bool
    synchronizations: int
    coverage: int
    moved_trains: int
    operable: bool | None = None  # not known if its snapshot is damaged
    judged_by: str = ""  # the operable rules of the release that saved it
    plan: str = ""  # its title, and the verdict on it, unless an earlier release saved it
    verdict: str = ""


class Scenarios:
    """One visitor's view of the folder. If it is `shared`, others' scenarios open by id only."""

    def __init__(self, folder: Path, visitor: str, shared: bool) -> None:
        self.folder, self.shared = folder, shared
        self._saved, self._drafts = folder / "scenarios", folder / "drafts"
        # Hashed, so that reading the folder does not give away a visitor's key.
        self._owner = hashlib.sha256(visitor.encode()).hexdigest()[:32]

    def save(
        self, result: Result, name: str, note: str = "", plan: str = "", verdict: str = ""
    ) -> Scenario:
        case, after = result.source, result.after
        scenario = Scenario(
            secrets.token_hex(16),
            *_checked(name, note),
            self._owner,
            datetime.now(UTC).isoformat(),
            case.name,
            case.synthetic,
            after.synchronizations,
            after.coverage,
            after.moved_trains,
            result.cost.operable,
            _RULES,
            plan,
            verdict,
        )
        self._write(self._saved / f"{scenario.id}.zip", snapshot_bytes(result))
        self._record(scenario)
        return scenario

    def listed(self) -> list[Scenario]:
        """Newest first."""
        found = filter(None, (self.find(file.stem) for file in self._saved.glob("*.json")))
        scenarios = map(self._judged_anew, filter(self._owns, found))
        return sorted(scenarios, key=lambda scenario: scenario.saved, reverse=True)

    def find(self, id: str) -> Scenario | None:
        """The saved scenario of this id, whoever saved it."""
        if not _ID.fullmatch(id):
            return None
        try:
            scenario = Scenario(**json.loads((self._saved / f"{id}.json").read_bytes()))
            datetime.fromisoformat(scenario.saved)
        except (OSError, ValueError, TypeError):
            return None
        return replace(scenario, id=id)

    def rename(self, id: str, name: str, note: str) -> None:
        name, note = _checked(name, note)
        self._record(replace(self._own(id), name=name, note=note))

    def delete(self, id: str) -> None:
        self._own(id)
        try:
            for suffix in ("zip", "json"):
                (self._saved / f"{id}.{suffix}").unlink(missing_ok=True)
        except OSError as error:
            raise self._failure("The scenario cannot be deleted", error.strerror) from error

    def keep(self, work: Case | Result) -> str:
        """Write a draft, and return its id."""
        id = secrets.token_hex(16)
        if isinstance(work, Result):
            self._write(self._drafts / f"{id}.{self._owner}.result.zip", snapshot_bytes(work))
        else:
            self._write(self._drafts / f"{id}.{self._owner}.case.zip", zip_files(case_files(work)))
        self._prune(f"*.{self._owner}.*.zip", DRAFTS_PER_VISITOR)
        self._prune("*.zip", DRAFTS)
        return id

    def holds(self, id: str) -> bool:
        return self._path(id) is not None

    def open(self, id: str) -> Case | Result:
        """A saved scenario or a draft. A result is checked and recounted."""
        path = self._used(id)
        if path.name.endswith(".case.zip"):
            return read_case_files({"draft.zip": self._read(path)})
        return self.result(id)

    def result(self, id: str) -> Result:
        return read_snapshot(self._read(self._used(id)), "The stored scenario")

    def _judged_anew(self, scenario: Scenario) -> Scenario:
        """What an earlier release called operable may break a rule that has been added since."""
        if scenario.judged_by == _RULES:
            return scenario
        operable = _is_operable(self._saved / f"{scenario.id}.zip")
        return replace(scenario, operable=operable, plan="", verdict="")

    def _used(self, id: str) -> Path:
        if not (path := self._path(id)):
            message = "There is no such scenario here: it was deleted, or was never saved."
            raise refusal(message, "Ask for a new link, or for the snapshot file.")
        with suppress(OSError):
            os.utime(path)
        return path

    def _path(self, id: str) -> Path | None:
        if not _ID.fullmatch(id):
            return None
        saved = self._saved / f"{id}.zip"
        return saved if saved.is_file() else next(self._drafts.glob(f"{id}.*.zip"), None)

    def _owns(self, scenario: Scenario) -> bool:
        return not self.shared or scenario.owner == self._owner

    def _own(self, id: str) -> Scenario:
        if not ((scenario := self.find(id)) and self._owns(scenario)):
            raise refusal("You have no such scenario.", "Choose one from your list.")
        return scenario

    def _record(self, scenario: Scenario) -> None:
        text = json.dumps(asdict(scenario), indent=2)
        self._write(self._saved / f"{scenario.id}.json", text.encode())

    def _write(self, path: Path, data: bytes) -> None:
        with suppress(OSError):  # write_file says what is wrong
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            write_file(path, data)
        except InputError as error:
            cause = getattr(error.__cause__, "strerror", "something else has its name")
            raise self._failure("It cannot be stored", cause) from error

    def _read(self, path: Path) -> bytes:
        try:
            return path.read_bytes()
        except OSError as error:
            raise self._failure("The scenario cannot be read", error.strerror) from error

    def _failure(self, what: str, cause: str | None) -> AhsyncError:
        """The folder's name, and the advice that goes with it, are for whoever runs the server."""
        advice = f"Mend {self.folder}, or start ahsync with another folder in AHSYNC_DATA_DIR."
        if self.shared:
            logging.getLogger(__name__).warning("%s: %s. %s", what, cause, advice)
            advice = "Tell whoever runs this server. A downloaded snapshot keeps a result too."
        return AhsyncError(f"{what}: {cause}. {advice}")

    def _prune(self, pattern: str, most: int) -> None:
        with suppress(OSError):  # another visitor may be pruning too
            drafts = sorted(self._drafts.glob(pattern), key=lambda path: path.stat().st_mtime_ns)
            for path in drafts[:-most]:
                path.unlink(missing_ok=True)


@cache
def _is_operable(snapshot: Path) -> bool | None:
    try:
        return read_result(snapshot).cost.operable
    except AhsyncError:
        return None


def _checked(name: str, note: str) -> tuple[str, str]:
    name, note = " ".join(name.split()), note.strip()
    problems = []
    if not 0 < len(name) <= NAME_CHARACTERS:
        remedy = f"Give one of up to {NAME_CHARACTERS} characters."
        problems.append(Problem("A scenario needs a name.", remedy))
    if len(note) > NOTE_CHARACTERS:
        problems.append(Problem("The note is too long.", f"Keep to {NOTE_CHARACTERS} characters."))
    if problems:
        raise InputError(problems)
    return name, note
