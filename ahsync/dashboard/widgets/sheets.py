"""The editor of a sheet. An edit counts at once, and one that is refused is kept to be mended."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

import streamlit as st

from ahsync.dashboard.state import notes
from ahsync.dashboard.state.edits import Rows, Sheet
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements
from ahsync.dashboard.widgets.text import plain, show_problems, without_flags
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError
from ahsync.reports.table import Table

_HOW = "Each change counts at once, and can be undone."
_HOW_ROWS = " Click the last row to add one. To delete one, tick its left edge and press Delete."
_serial = count()


@dataclass
class _Opened:
    """What an editor began with. Given anything else, it would forget its edits and its cursor."""

    key: str
    rows: Rows
    options: dict[str, Any]
    version: int


def editor(workspace: Workspace, sheet: Sheet, **options: Any) -> None:
    unapplied = workspace.unapplied.get(sheet)
    rows = unapplied.rows if unapplied else sheet.rows_of(workspace.case)
    opened = st.session_state.get("opened_sheet")
    if not (
        opened
        and opened.key.startswith(_prefix(sheet))
        and opened.key in st.session_state
        and opened.version == workspace.version
    ):
        opened = _Opened(f"{_prefix(sheet)}{next(_serial)}", rows, options, workspace.version)
        st.session_state.opened_sheet = opened
    st.data_editor(
        sheet.frame(opened.rows),
        key=opened.key,
        on_change=_apply,
        args=(workspace, sheet, opened),
        hide_index=True,
        placeholder="",
        alt=sheet.title,
        **opened.options,
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(_HOW + (_HOW_ROWS if options.get("num_rows") == "dynamic" else ""))
        table = Table(sheet.title, sheet.frame(rows))
        elements.download("CSV", table.csv, sheet.file, type="tertiary")
        _from_a_file(workspace, sheet)
    with st.container():
        if error := st.session_state.pop("refused_sheet_file", None):
            show_problems(error, "Nothing was changed: the loaded case stays as it is")
        refusal(workspace, sheet)
        _notices(workspace.case, sheet)


def _from_a_file(workspace: Workspace, sheet: Sheet) -> None:
    turn = st.session_state.setdefault("sheet_uploads", 0)  # a new key empties and closes it
    key = f"file_for_{sheet.file}_{turn}"

    def use() -> None:
        if file := st.session_state[key]:
            st.session_state.sheet_uploads += 1
            try:
                workspace.replace_sheet(sheet, file.getvalue(), file.name)
            except AhsyncError as error:
                st.session_state.refused_sheet_file = error
            else:
                notes.add(f"Read the {sheet.title} from {file.name}.")

    look: dict[str, Any] = {"type": "tertiary", "icon": ":material/upload:", "key": f"open_{key}"}
    with st.popover("Replace from a file", **look):
        st.file_uploader(f"The {sheet.title}, as CSV or Excel", key=key, on_change=use)


def _notices(case: Case, sheet: Sheet) -> None:
    """What the reader made of this sheet stands where it was typed."""
    told = {notice for account in case.accounts for notice in account.notices}
    for notice in case.notices:
        if sheet.file in notice.message and notice not in told:
            (st.warning if notice.kind == "warning" else st.caption)(
                plain(without_flags(notice.message))
            )


def refusal(workspace: Workspace, sheet: Sheet) -> None:
    if edit := workspace.unapplied.get(sheet):
        title = f"Your edit of the {sheet.title} is kept, but not in use yet (headings are row 1)"
        show_problems(edit.error, title)
        label = f"Discard the edit of the {sheet.title}"
        st.button(label, on_click=workspace.discard, args=(sheet,))


def _prefix(sheet: Sheet) -> str:
    return f"sheet_{sheet.file.removesuffix('.csv')}_"


def edited(sheet: Sheet, first_rows: Rows, edits: Mapping[str, Any]) -> Rows:
    """The rows after the edits that Streamlit reports."""
    rows = [dict(zip(sheet.columns, row, strict=True)) for row in first_rows]
    for place, cells in edits["edited_rows"].items():
        rows[int(place)] |= cells
    kept = [row for place, row in enumerate(rows) if place not in edits["deleted_rows"]]
    return [tuple(map(row.get, sheet.columns)) for row in [*kept, *edits["added_rows"]]]


def _apply(workspace: Workspace, sheet: Sheet, opened: _Opened) -> None:
    """A callback runs even if the same click leaves the editor, for another tab or page."""
    if opened.version == workspace.version:
        workspace.edit(sheet, edited(sheet, opened.rows, st.session_state[opened.key]))
        opened.version = workspace.version
