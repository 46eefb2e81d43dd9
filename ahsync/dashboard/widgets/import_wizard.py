"""The one place that takes files: a case, a snapshot, or trains and flights to import."""

from collections.abc import Mapping, Sequence

import streamlit as st

from ahsync.analysis.result import Result
from ahsync.dashboard.state.uploads import Uploads
from ahsync.dashboard.widgets import elements
from ahsync.dashboard.widgets import import_fields as fields
from ahsync.dashboard.widgets.import_counts import counts_steps
from ahsync.dashboard.widgets.import_steps import import_steps
from ahsync.dashboard.widgets.text import plain, problems_shown, show_problems
from ahsync.domain.case import Case
from ahsync.domain.errors import InputError
from ahsync.exchange.read.recognize import Kind
from ahsync.exchange.request import Request
from ahsync.exchange.riders.columns import has_standard_counts
from ahsync.storage.case.folder import read_case_files, station_choices, template_files
from ahsync.storage.results import read_snapshot
from ahsync.tables.archive import zip_files
from ahsync.tables.findings import options_in

_REFUSED = "Nothing was changed: the loaded case stays as it is"
_KINDS: dict[Kind, str] = {
    "feed": "A GTFS feed",
    "timetable": "A table of trains",
    "flights": "Flights",
    "arrivals": "Arriving flights",
    "stations": "The line's stations",
    "riders": "Counts of passengers",
    "case": "A case",
    "snapshot": "A snapshot",
}
_CONTENTS = {kind: label[0].lower() + label[1:] for kind, label in _KINDS.items()}
_PARTS: dict[str, tuple[Kind, ...]] = {
    "trains": ("feed", "timetable"),
    "flights": ("flights",),
    "arriving flights": ("arrivals",),
    "stations": ("stations",),
    "counts": ("riders",),
}


def import_panel() -> Case | Result | None:
    """Returns the work in the run in which it is to be used: an import once it is confirmed."""
    uploads = _uploads()
    key = f"import_files_{uploads.turn}"  # a new key empties the uploader
    st.file_uploader(
        "Trains (GTFS, CSV or Excel), flights (CSV, Excel or SSIM) and any counts of passengers; "
        "or a case or a snapshot",
        accept_multiple_files=True,
        key=key,
        on_change=lambda: uploads.add({f.name: f.getvalue() for f in st.session_state[key]}),
    )
    if not uploads.files:
        with elements.downloads_named("ahsync", synthetic=False):
            elements.download("Templates", lambda: zip_files(template_files()), "templates.zip")
        return None
    _file_list(uploads)
    if snapshots := uploads.of_kind("snapshot"):
        with problems_shown(_REFUSED):
            result = read_snapshot(*snapshots[0])
            uploads.remove(snapshots[0].name)
            return result
        return None
    if zipped := uploads.of_kind("case"):
        return _case(uploads, {zipped[0].name: zipped[0].data})
    if uploads.are_a_case:
        return _case(uploads, {name: file.source.data for name, file in uploads.files.items()})
    if _are_only_counts(uploads):
        return None
    if (request := _request(uploads)) and (case := import_steps(uploads, request)):
        if case.gtfs_date:
            encoding = uploads.answers.get("encoding") or ""
            st.session_state.update(import_feed=request.timetable, import_feed_encoding=encoding)
        uploads.remove(*uploads.files)
        return case
    return None


def lone_counts(case: Case) -> Case | None:
    """Counts that come with no other file are offered to the loaded case. Returns it with them."""
    if not _are_only_counts(uploads := _uploads()):
        return None
    st.caption(plain(f"These counts are for {case.name}. For a new case, add trains and flights."))
    return counts_steps(uploads, uploads.of_kind("riders")[0], case)


def _are_only_counts(uploads: Uploads) -> bool:
    return len(uploads.files) == 1 and bool(uploads.of_kind("riders"))


def import_pending() -> bool:
    """Whether files are held that have not been used yet."""
    return bool(_uploads().files)


def _uploads() -> Uploads:
    uploads: Uploads = st.session_state.setdefault("import_uploads", Uploads())
    return uploads


def _file_list(uploads: Uploads) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for place, (name, upload) in enumerate(uploads.files.items()):
            key = f"import_kind_{uploads.turn}_{place}"
            with st.container(
                horizontal=True, vertical_alignment="bottom", gap="xsmall", width="content"
            ):
                st.selectbox(
                    plain(name),
                    _KINDS,
                    list(_KINDS).index(upload.kind) if upload.kind else None,
                    _KINDS.__getitem__,
                    key=key,
                    on_change=lambda n=name, k=key: uploads.set_kind(n, st.session_state[k]),
                    placeholder="Part of a case" if uploads.are_a_case else "What is this?",
                    disabled=uploads.are_a_case,
                    width=fields.PIXELS,
                )
                st.button(
                    "Remove",
                    f"{key}_remove",
                    on_click=uploads.remove,
                    args=(name,),
                    type="tertiary",
                )


def _case(uploads: Uploads, files: Mapping[str, bytes]) -> Case | None:
    """It is used at once, unless its code page is in doubt."""
    encoding, case = uploads.answers.get("encoding") or "", None
    row = st.container(horizontal=True, vertical_alignment="bottom")
    try:
        station = None
        if choices := station_choices(files, encoding):
            with row:
                if not (station := fields.select(uploads, "transfer", choices)):
                    return None
        case = read_case_files(files, station, "Uploaded case", encoding)
        doubts = [n.message for n in case.notices if "encoding" in options_in(n.message)]
    except InputError as error:
        doubts = [p.remedy for p in error.problems if "encoding" in options_in(p.remedy)]
        show_problems(fields.in_fields(error), _REFUSED)
    if doubts or encoding:
        with row:
            fields.code_page(uploads)
    if not case:
        if len(files) > 1:
            label = "These are no case: import them"
            st.button(label, on_click=setattr, args=(uploads, "as_import", True))
        return None
    for doubt in doubts:
        st.warning(plain(fields.with_fields(doubt)))
    if (doubts or encoding) and not st.button("Use this case", type="primary"):
        return None
    uploads.remove(*files)
    return case


def _request(uploads: Uploads) -> Request | None:
    """None, with the reason on the page, until there is one file for each part."""
    for upload in uploads.files.values():
        if upload.error:
            show_problems(upload.error, _REFUSED)
    found = {part: uploads.of_kind(*kinds) for part, kinds in _PARTS.items()}
    if not found["flights"]:  # a list of arrivals alone will do
        found["flights"], found["arriving flights"] = found["arriving flights"], []
    if not found["trains"]:
        _lacking(uploads, "trains", "a GTFS feed, or a table")
        return None
    for part, sources in found.items():
        if sources[1:] and part != "trains":
            several = " and ".join(source.name for source in sources)
            st.info(plain(f"{several} each hold {part}. Remove one, or say what else it is."))
            return None
    if not found["flights"]:
        _lacking(uploads, "flights", "a table, or an SSIM file")
        return None
    if unknown := [name for name, upload in uploads.files.items() if not upload.kind]:
        st.warning(plain(f"Not used until you say what it is: {', '.join(unknown)}."))
    arrivals, stations, counts = (
        next(iter(found[part]), None) for part in ("arriving flights", "stations", "counts")
    )
    names = [source.name for source in found["trains"]]
    if not (movable_file := _whose_trains_move(uploads, names) if names[1:] else names[0]):
        return None
    fixed_sources = tuple(source for source in found["trains"] if source.name != movable_file)
    timetable = uploads.files[movable_file].source
    if not counts and has_standard_counts(timetable):
        wanted = fields.bound(uploads, "feed's counts", uploads.answers.get("feed's counts", True))
        counts = timetable if st.checkbox("Use the feed's counts of passengers", **wanted) else None
    flights = found["flights"][0]
    return Request(
        timetable, flights, arrivals, stations, other_trains=fixed_sources, riders=counts
    )


def _lacking(uploads: Uploads, part: str, example: str) -> None:
    """Say what each file seems to be, since one of them may have been meant for this part."""
    seen = [
        f"{name} seems to hold {_CONTENTS[upload.kind]}."
        if upload.kind
        else f"What {name} holds is unclear."
        for name, upload in uploads.files.items()
        if not upload.error
    ]
    remedy = f"Add the {part}, or say which file has them. They come as {example}."
    st.info(f"{plain(' '.join(seen))} {remedy}")


def _whose_trains_move(uploads: Uploads, names: Sequence[str]) -> str | None:
    help = "The trains of the other timetables take up the line and serve flights, and never move."
    label = "Whose trains may move?"
    if not (movable_file := fields.select(uploads, "own timetable", names, label=label, help=help)):
        st.info("There are several timetables. Choose the one to plan, or remove the others.")
    return movable_file
