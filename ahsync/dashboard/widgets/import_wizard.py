"""The import wizard. It tries the import, and puts each doubt that stops it to the user."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar, cast

import streamlit as st

from ahsync.analysis.result import Result
from ahsync.dashboard.widgets.text import plain, show_problems
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError, InputError
from ahsync.exchange.air.codeshares import LIKELY
from ahsync.exchange.gtfs.export import export_feed
from ahsync.exchange.importer import build_case, read_timetable
from ahsync.exchange.rail.line import QUESTIONS, usual_ends
from ahsync.exchange.rail.network import Network
from ahsync.exchange.rail.wide_sheet import LAYOUTS
from ahsync.exchange.request import Request, Source
from ahsync.tables import limits
from ahsync.tables.findings import ChoiceError, Findings

T = TypeVar("T")

_FIELD_PIXELS = 260
_REMEMBERED = 16
_TABLE_MB = limits.TABLE_BYTES // limits.MB
_FILTERS = {
    "between": ("Trains that start between", "06:30-20:00"),
    "trains": ("Only these trains or routes", "G*,D*"),
    "skip-flights": ("Without these flights", "XX9*"),
}
_COLUMNS = {
    "column": ("Columns of the trains' table", "train=Zug, station=Halt"),
    "flight-column": ("Columns of the flights' table", "weight=Pax, station="),
}
# Messages name the command line's flags. Here they name the fields that stand for them.
_FIELDS = {option: label for option, (label, _) in (_FILTERS | _COLUMNS).items()} | {
    "from": QUESTIONS["from"],
    "to": QUESTIONS["to"],
    "via": "By way of",
    "transfer": QUESTIONS["transfer"],
    "layout": "Layout of the trains' table",
    "merge-codeshares": "Count likely codeshares once",
}
_LAYOUT_NAMES = ("A row for each stop", "Stations down the side", "Stations across the top")
_LAYOUTS = dict(zip(LAYOUTS, _LAYOUT_NAMES, strict=True))
_WHOSE = {"station-": "Stations", "flight-": "Flights", "arrival-": "Arrivals"}


def import_panel() -> Case | None:
    """Draw the wizard. Returns the case in the run in which the user confirms it."""
    if not (request := _uploads()):
        return None
    try:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            request, read = _asking(request, "timetable", _read)
            if not read or not (lined := _with_line(request, read[0])):
                return None
            request, case = _asking(lined, "case", lambda asked: _build(asked, *read))
    except InputError as error:
        show_problems(AhsyncError(_without_flags(str(error))), "These files cannot be imported yet")
        return None
    if not case:
        return None
    notices = tuple(replace(n, message=_without_flags(n.message)) for n in case.notices)
    if not _confirmed(case := replace(case, notices=notices), request):
        return None
    if case.gtfs_date:
        st.session_state.import_feed = request.timetable
    st.session_state.import_turn += 1  # empties the wizard
    st.session_state.import_memory = {}
    return case


def _without_flags(text: str) -> str:
    return re.sub(r"--([a-z-]+)", lambda m: f"“{_FIELDS[m[1]]}”" if m[1] in _FIELDS else m[0], text)


def _uploads() -> Request | None:
    turn = st.session_state.setdefault("import_turn", 0)

    def upload(place: Any, label: str, help: str, megabytes: int = _TABLE_MB) -> Any:
        key = f"import_{label}_{turn}"
        return place.file_uploader(label, key=key, help=help, max_upload_size=megabytes)

    left, right = st.columns(2)
    kinds = "A row for each train and stop, or stations along one edge and trains along the other."
    files = [
        upload(left, "Trains: a GTFS zip, CSV or Excel", kinds, limits.FILE_BYTES // limits.MB),
        upload(right, "Flights: CSV, Excel or SSIM", "One day, many dates or a weekly pattern."),
    ]
    with st.expander("More files and filters"):
        left, right = st.columns(2)
        files += [
            upload(left, "Arriving flights, if listed apart", "Flight, arrival and origin."),
            upload(right, "The line's stations", "In running order, with km and tracks if known."),
        ]
        options = _options()
    if not (files[0] and files[1]):
        st.caption(
            "Give your trains and your flights. The choice of day, line and airport follows."
        )
        return None
    ids = [file and file.file_id for file in files]
    if st.session_state.get("import_files") != ids:
        st.session_state.update(import_files=ids, import_memory={})
    timetable, flights, arrivals, stations = (f and Source(f.getvalue(), f.name) for f in files)
    merge = st.session_state.get(_key("codeshares"), False)
    return Request(timetable, flights, arrivals, stations, options, merge_codeshares=merge)


def _options() -> dict[str, str]:
    def field(option: str, label: str, example: str) -> str:
        hint = f"e.g. {example}"
        return st.text_input(label, placeholder=hint, key=_key(option), width=_FIELD_PIXELS)

    with st.container(horizontal=True):
        options = {option: field(option, *texts) for option, texts in _FILTERS.items()}
        for option, texts in _COLUMNS.items():
            pairs = (part.partition("=") for part in field(option, *texts).split(","))
            options |= {
                f"{option} {name.strip().lower()}": h.strip() for name, is_, h in pairs if is_
            }
        layout = st.selectbox(
            _FIELDS["layout"],
            LAYOUTS,
            None,
            _LAYOUTS.__getitem__,
            placeholder="Find it out",
            key=_key("given layout"),
            width=_FIELD_PIXELS,
        )
    return options | ({"layout": layout} if layout else {})


def _key(name: str) -> str:
    return f"import_{name}_{st.session_state.import_turn}"


def _read(request: Request) -> tuple[Network, Findings]:
    findings = Findings()
    return read_timetable(request, findings), findings


def _build(request: Request, network: Network, earlier: Findings) -> Case:
    findings = Findings()
    findings.absorb(earlier)
    return build_case(network, request, findings)


def _asking(
    request: Request, step: str, attempt: Callable[[Request], T]
) -> tuple[Request, T | None]:
    """Try a step until it needs no more answers, or waits for one. Answers can be changed."""
    while isinstance(outcome := _remembered(request, step, attempt), InputError):
        if (
            not isinstance(outcome, ChoiceError)
            or not outcome.choices
            or outcome.option in request.options
        ):
            raise outcome
        if (answer := _select(outcome.option, outcome.question, outcome.choices)) is None:
            return request, None
        request = replace(request, options={**request.options, outcome.option: answer})
    return request, outcome


def _remembered(request: Request, step: str, attempt: Callable[[Request], T]) -> T | InputError:
    """Each rerun goes through all answers again, so outcomes are kept; of timetables, just one."""
    memory = st.session_state.import_memory
    options = {k: v for k, v in request.options.items() if step == "case" or k not in _FILTERS}
    key = (step, *sorted(options.items()), request.via, step == "case" and request.merge_codeshares)
    if key not in memory:
        for old in list(memory):
            is_timetable = step == "timetable" and isinstance(memory[old], tuple)
            if is_timetable or len(memory) >= _REMEMBERED:
                del memory[old]
        try:
            with st.spinner("Reading"):
                memory[key] = attempt(request)
        except InputError as error:
            memory[key] = error.with_traceback(None)
    return cast("T | InputError", memory[key])


def _select(option: str, question: str, choices: Any, first: str = "") -> str | None:
    def write(choice: str) -> str:
        if option in ("date", "flight-date"):
            return f"{choice}, {date.fromisoformat(choice):%A}"
        return _LAYOUTS[choice] if option == "layout" else choice

    whose = next((f"{w}: " for p, w in _WHOSE.items() if option.startswith(p)), "")
    label = question if option == "flight-date" else whose + question
    index = choices.index(first) if first in choices else None
    return st.selectbox(label, choices, index, write, key=_key(option), width=_FIELD_PIXELS)


def _with_line(request: Request, network: Network) -> Request | None:
    if request.stations:
        return request
    known, options = network.stations(), dict(request.options)
    for option, usual in zip(("from", "to"), usual_ends(network.trips), strict=True):
        options[option] = _select(option, QUESTIONS[option], known, usual) or ""
    if not (options["from"] and options["to"]):
        return None
    via = []
    if not network.line:
        via = st.multiselect(
            f"{_FIELDS['via']} (optional)",
            known,
            key=_key("via"),
            help="Where two railways join the ends, a station on the one that you mean.",
            select_all=False,
            width=_FIELD_PIXELS,
        )
    return replace(request, options=options, via=tuple(via))


def _confirmed(case: Case, request: Request) -> bool:
    summary, *notices = case.notices
    st.success(plain(summary.message), title=plain(case.name))
    for notice in notices:
        if notice.kind == "warning":
            st.warning(plain(notice.message))
    if request.merge_codeshares or any(LIKELY in notice.message for notice in notices):
        st.checkbox(_FIELDS["merge-codeshares"], key=_key("codeshares"))
    confirmed = st.button("Use this case", type="primary")
    with st.expander("What was kept, merged, assumed and left out", expanded=True):
        lines = (
            f"- **{n.kind.capitalize()}.** {plain(n.message)}"
            for n in notices
            if n.kind != "warning"
        )
        st.markdown("\n".join(lines))
    return confirmed


def gtfs_download(result: Result) -> None:
    """Offer the feed with the new times, if the case came from one. A link carries no feed."""
    if not result.source.gtfs_date:
        return
    made = st.session_state.get("import_exported")
    if made and made[0] == result.plan:
        icon, label = ":material/download:", "New timetable as GTFS (zip)"
        st.download_button(
            label, made[1], "ahsync-gtfs.zip", on_click="ignore", icon=icon, width="stretch"
        )
        return
    feed = st.session_state.get("import_feed")
    if not feed and (file := st.file_uploader("For GTFS, give the feed that was imported", "zip")):
        feed = Source(file.getvalue(), file.name)
    if feed and st.button("Prepare GTFS", icon=":material/build:", width="stretch"):
        try:
            with st.spinner("Writing the feed"):
                data = export_feed(feed, result).data
        except InputError as error:
            st.session_state.pop("import_feed", None)
            show_problems(error)
        else:
            st.session_state.update(import_feed=feed, import_exported=(result.plan, data))
            st.rerun()
