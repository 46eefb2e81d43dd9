"""Counts of passengers for a case that is loaded: the questions about them, and their account."""

import streamlit as st

from ahsync.dashboard.state.uploads import Uploads
from ahsync.dashboard.widgets import accounts
from ahsync.dashboard.widgets import import_fields as fields
from ahsync.dashboard.widgets.text import show_problems
from ahsync.domain.case import Case
from ahsync.domain.errors import InputError
from ahsync.exchange.request import NO_FILE, Request, Source
from ahsync.exchange.riders.adding import add_counts
from ahsync.tables.findings import Findings


def counts_steps(uploads: Uploads, source: Source, case: Case) -> Case | None:
    """Shows what these counts would make of a case. Returns that in the run that confirms it."""

    def read(request: Request) -> tuple[Case, Findings]:
        findings = request.findings()
        return add_counts(case, source, request, findings), findings

    def attempt(request: Request) -> tuple[Case, Findings]:
        with st.spinner("Reading the counts"):
            key = "counts", case, *sorted(request.options.items())
            return uploads.outcome(key, lambda: read(request), large=True)

    questions, omissions = (
        st.container(horizontal=True, vertical_alignment="bottom"),
        st.container(),
    )
    findings = Findings()
    try:
        with questions:
            options = fields.counts_choices(uploads) | {"encoding": fields.code_page(uploads)}
            request = Request(NO_FILE).having(options | fields.omitted(uploads))
            _, (counted, findings) = fields.asking(uploads, request, attempt)
    except fields.UnansweredError:
        st.info("Answer the open question to go on.")
        return None
    except InputError as error:
        show_problems(
            fields.in_fields(error), "Nothing was changed: the loaded case stays as it is"
        )
        return None
    finally:
        with omissions:
            fields.omit_fields(uploads, findings.kinds_of_rows)
    counted = fields.case_in_fields(counted)
    confirm = st.container()
    accounts.show(counted, "counts")
    if not confirm.button("Use these counts", f"{uploads.key}_use", type="primary"):
        return None
    uploads.remove(source.name)
    return counted
