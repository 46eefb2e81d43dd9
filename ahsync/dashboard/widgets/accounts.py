"""The accounts that a case carries: of its import, and of its counts."""

from collections.abc import Iterable

import streamlit as st

from ahsync.dashboard.widgets.text import plain, without_flags
from ahsync.domain.case import Case, Subject
from ahsync.domain.errors import Notice
from ahsync.storage.case.accounts import account_on, changed_since


def show(case: Case, subject: Subject) -> bool:
    """Its sum, then the warnings, and then all the rest. False if the case has none."""
    if not (account := account_on(case, subject)):
        return False
    outdated = changed_since(case, account)
    for notice in outdated:
        st.warning(plain(notice.message), icon=":material/history:")
    first, *others = account.notices
    (st.info if outdated else st.success)(_text(first))
    for notice in others:
        if notice.kind == "warning":
            st.warning(_text(notice))
    listed(notice for notice in others if notice.kind != "warning")
    return True


def listed(notices: Iterable[Notice]) -> None:
    st.markdown("\n".join(f"- **{n.kind.capitalize()}.** {_text(n)}" for n in notices))


def _text(notice: Notice) -> str:
    return plain(without_flags(notice.message))  # the command line may have written it
