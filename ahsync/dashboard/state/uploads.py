"""The files that a visitor has given and not yet used, and the answers about them.

Streamlit forgets a widget that is not on the page, so none of this is left to widgets.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from ahsync.domain.errors import InputError
from ahsync.exchange.read.recognize import Kind, kind_of
from ahsync.exchange.request import Source
from ahsync.storage.case.folder import case_role
from ahsync.tables.archive import zip_files
from ahsync.tables.findings import ChoiceError

T = TypeVar("T")

_REMEMBERED = 24
_USUAL_NAMES = {"trains.csv", "arrivals.csv", "riders.csv"}  # an import may have them too
_TABLES = {"stations.csv", "timetable.csv", "flights.csv"}


@dataclass
class Upload:
    source: Source
    kind: Kind | None = None
    error: InputError | None = None


@dataclass
class Uploads:
    """`turn` counts the changes of the files. `as_import` forbids taking them for a case's.

    `key` begins the keys of the fields that show the answers.
    """

    files: dict[str, Upload] = field(default_factory=dict)
    answers: dict[str, Any] = field(default_factory=dict)
    as_import: bool = False
    turn: int = 0
    key: str = "import"
    _outcomes: dict[tuple[object, ...], object] = field(default_factory=dict)

    def add(self, files: Mapping[str, bytes]) -> None:
        """A file replaces one of its name. A refused zip or an unreadable file gives way too."""
        if "stop_times.txt" in files:  # a feed that was unpacked
            feed = {name: data for name, data in files.items() if name.endswith(".txt")}
            files = {n: d for n, d in files.items() if n not in feed} | {
                "feed.zip": zip_files(feed)
            }
        whole = [source.name for source in self.of_kind("case", "snapshot")]
        self.remove(*whole, *(name for name, old in self.files.items() if old.error))
        self.files |= {name: _recognized(Source(data, name)) for name, data in files.items()}

    def remove(self, *names: str) -> None:
        self.files = {name: upload for name, upload in self.files.items() if name not in names}
        if not self.files:
            self.answers, self.as_import = {}, False
        self._changed()

    def set_kind(self, name: str, kind: Kind | None) -> None:
        if name in self.files:  # a browser may still send the field of a file that was used
            self.files[name] = Upload(self.files[name].source, kind)
            self._changed()

    def of_kind(self, *kinds: Kind) -> list[Source]:
        return [upload.source for upload in self.files.values() if upload.kind in kinds]

    @property
    def are_a_case(self) -> bool:
        """Whether the files are named as those of a case's folder are."""
        roles = {case_role(name) for name in self.files} - {None}
        is_named = roles >= _TABLES or bool(roles - _TABLES - _USUAL_NAMES)
        return is_named and not self.as_import and not self.of_kind("feed")

    def outcome(self, key: tuple[object, ...], attempt: Callable[[], T], large: bool = False) -> T:
        """Each rerun goes through all steps again, so what they give or raise is kept.

        Of a step whose result is `large`, only the last one is.
        """
        if key not in self._outcomes:
            for old, kept in list(self._outcomes.items()):
                is_outdated = large and old[0] == key[0] and not isinstance(kept, InputError)
                if is_outdated or (len(self._outcomes) >= _REMEMBERED and old[0] == key[0]):
                    del self._outcomes[old]
            try:
                self._outcomes[key] = attempt()
            except InputError as error:
                self._outcomes[key] = error
        if isinstance(found := self._outcomes[key], InputError):
            raise found.with_traceback(None)
        return cast("T", found)

    def _changed(self) -> None:
        self.turn, self._outcomes = self.turn + 1, {}


def _recognized(source: Source) -> Upload:
    try:
        try:
            return Upload(source, kind_of(source))
        except ChoiceError:  # its code page is asked for later; any will do to see its shape
            return Upload(source, kind_of(source, "latin-1"))
    except InputError as error:
        return Upload(source, error=error.with_traceback(None))
