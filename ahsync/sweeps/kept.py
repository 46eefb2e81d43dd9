"""Finished points on disk, so that a rerun solves only what is missing."""

import hashlib
from pathlib import Path

from ahsync.analysis.result import Result, installed_versions
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import Parameters
from ahsync.storage.case.writer import case_files
from ahsync.storage.results import read_result, snapshot_bytes
from ahsync.tables.archive import zip_files
from ahsync.tables.atomic import write_file


class KeptPoints:
    """A snapshot for each point, named for its case, its parameters and ahsync's version."""

    def __init__(self, case: Case, folder: Path) -> None:
        self._folder = folder
        self._case = zip_files(case_files(case)) + installed_versions()["ahsync"].encode()

    def path(self, parameters: Parameters) -> Path:
        name = hashlib.sha256(self._case + repr(parameters).encode()).hexdigest()[:20]
        return self._folder / f"{name}.zip"

    def get(self, parameters: Parameters) -> Result | None:
        """None if the point is missing or damaged: it is then solved again."""
        try:
            result = read_result(self.path(parameters))
        except AhsyncError:
            return None
        return result if result.parameters == parameters else None

    def put(self, result: Result) -> None:
        write_file(self.path(result.parameters), snapshot_bytes(result))
