"""Zip archives. Members are only ever read into memory, never written to a path of their own."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO

from ahsync.domain.errors import refusal
from ahsync.tables import limits
from ahsync.tables.findings import quoted

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
OPEN_DOCUMENT = "content.xml"
# What zipfile raises for damaged, encrypted or exotic archives.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, ValueError, OverflowError, RuntimeError),
)


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


class Archive:
    """The files of a zip, without the folder that holds them all and without system litter."""

    def __init__(self, data: bytes, name: str, limit: int = limits.UNPACKED_BYTES) -> None:
        self.name = name
        limits.refuse_above(limits.FILE_BYTES, len(data), "bytes", name)
        # Counted in the raw bytes, because zipfile builds its whole directory on opening.
        limits.refuse_above(limits.ARCHIVE_MEMBERS, data.count(b"PK\x01\x02"), "files", name)
        with self._reading():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        members = [(self._path(m), m) for m in self._zip.infolist() if m.filename[-1:] not in "/\\"]
        members = [(path, member) for path, member in members if not _is_litter(path)]
        size = sum(member.file_size for _, member in members)
        limits.refuse_above(limit, size, "bytes unpacked", name)
        likely = max(limits.SMALL_BYTES, limits.PACKING_RATIO * len(data))
        limits.refuse_above(likely, size, "bytes unpacked from so small a zip", name)
        while members and all(len(p) > 1 and p[0] == members[0][0][0] for p, _ in members):
            members = [(path[1:], member) for path, member in members]
        self.members = {"/".join(path): member for path, member in members}
        if len(self.members) < len(members):
            raise refusal("It holds one file twice.", "Zip the files again.", name)

    @property
    def is_workbook(self) -> bool:
        return "[Content_Types].xml" in self.members or OPEN_DOCUMENT in self.members

    def tables(self) -> list[str]:
        """The members that could be tables, as opposed to the notes that come with them."""
        paths = {member: PurePosixPath(member.lower()) for member in self.members}
        return [
            member
            for member, path in paths.items()
            if path.suffix in (*TABLE_SUFFIXES, ".ssim", ".sim", ".dat")
            if not path.stem.startswith(("readme", "licen", "terms"))
        ]

    @contextmanager
    def open(self, member: str) -> Iterator[IO[bytes]]:
        """zipfile yields no more than a member's declared size, so the limit holds."""
        with self._reading(), self._zip.open(self.members[member]) as stream:
            yield stream

    def read(self, member: str) -> bytes:
        with self.open(member) as stream:
            return stream.read(self.members[member].file_size + 1)

    def _path(self, member: zipfile.ZipInfo) -> tuple[str, ...]:
        path = PurePosixPath(member.filename.replace("\\", "/"))
        if path.is_absolute() or not path.parts or ".." in path.parts or ":" in path.parts[0]:
            message = f"Its member {quoted(member.filename)} points outside the archive."
        elif member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # zipfile unpacks the other methods in steps of unbounded size.
            message = f"Its member {quoted(member.filename)} has an unusual compression."
        else:
            return path.parts
        raise refusal(message, "Zip the files again, from their folder.", self.name)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            message = "This is no zip archive, or it is damaged or has a password."
            raise refusal(message, "Get or zip it again.", self.name) from error


def _is_litter(path: tuple[str, ...]) -> bool:
    return "__MACOSX" in path or path[-1].startswith((".", "~$")) or path[-1] == "Thumbs.db"


def unzip(data: bytes, name: str) -> dict[str, bytes]:
    archive = Archive(data, name)
    return {member: archive.read(member) for member in archive.members}


def zip_entry(name: str) -> zipfile.ZipInfo:
    """A member with a fixed date and mode, so that the same files give the same bytes."""
    entry = zipfile.ZipInfo(name)
    entry.compress_type = zipfile.ZIP_DEFLATED
    entry.create_system = 3
    entry.external_attr = 0o100644 << 16
    return entry


def zip_files(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            archive.writestr(zip_entry(name), files[name])
    return buffer.getvalue()
