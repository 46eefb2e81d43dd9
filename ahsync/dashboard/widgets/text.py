"""Streamlit reads labels and alerts as Markdown, images included. Users' text must stay text."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import streamlit as st

from ahsync.domain.errors import AhsyncError
from ahsync.exchange.options import OPTIONS

_MOST_PROBLEMS = 50
_FLAG = re.compile(r"(?<!\S)--([a-z][a-z-]*)")
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Emoji, icons, arrows and links are found after escapes are undone. An invisible joiner stops them.
_SHORTHAND = re.compile(r":(?=[\w+-]+:|//|material)|www(?=\.)|@|[-<>~](?=[->=])", re.IGNORECASE)


def plain(text: str) -> str:
    """Escape text so that Markdown shows it as it is, on one line."""
    joined = _SHORTHAND.sub("\\g<0>\u2060", " ".join(text.split()))
    return _PUNCTUATION.sub(r"\\\g<0>", joined)


def without_flags(text: str) -> str:
    """A page names no flag of the command line, but the import's field of the same meaning."""

    def field(flag: re.Match[str]) -> str:
        option = OPTIONS.get(flag[1])
        return f"“{option.label or flag[1]}” in the import" if option else flag[0]

    return _FLAG.sub(field, text)


def bullets(lines: Iterable[str]) -> None:
    st.markdown("\n".join(f"- {plain(line)}" for line in lines))


def show_problems(error: AhsyncError, title: str | None = None) -> None:
    """Show an error, with a line for each of its problems."""
    lines = without_flags(str(error)).splitlines()
    if len(lines) > _MOST_PROBLEMS:
        lines[_MOST_PROBLEMS:] = [f"There are {len(lines) - _MOST_PROBLEMS} more problems."]
    bullet = "- " if len(lines) > 1 else ""
    body = "\n".join(bullet + plain(line) for line in lines)
    st.error(body, title=title, icon=":material/error:")


@contextmanager
def problems_shown(title: str | None = None) -> Iterator[None]:
    """Show an error of ours in place, and go on with the page."""
    try:
        yield
    except AhsyncError as error:
        show_problems(error, title)
