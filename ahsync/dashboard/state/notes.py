"""Messages for the top of the page: what was done, and what went wrong."""

from collections.abc import Hashable
from dataclasses import dataclass

import streamlit as st

from ahsync.domain.errors import AhsyncError


@dataclass
class Note:
    """`view` is what the visitor had before them when the note was first shown."""

    text: str
    error: AhsyncError | None
    view: Hashable = None


def add(text: str, error: AhsyncError | None = None) -> None:
    """A note takes the place of those that have been shown."""
    waiting = [note for note in _notes() if note.view is None and note.text != text]
    st.session_state.notes = [*waiting, Note(text, error)]


def for_view(view: Hashable) -> list[Note]:
    """A note stays until the view changes, since a page may be drawn again before it is read."""
    for note in _notes():
        note.view = note.view or view
    st.session_state.notes = [note for note in _notes() if note.view == view]
    return _notes()


def _notes() -> list[Note]:
    notes: list[Note] = st.session_state.get("notes", [])
    return notes
