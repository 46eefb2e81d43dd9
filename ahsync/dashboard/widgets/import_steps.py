"""An import from the airport outwards: the day, the station, the line, and what comes of them."""

from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import date
from functools import partial
from typing import TypeVar

import streamlit as st

from ahsync.dashboard.state.uploads import Uploads
from ahsync.dashboard.widgets import import_fields as fields
from ahsync.dashboard.widgets.import_lines import choose_line
from ahsync.dashboard.widgets.text import plain, show_problems
from ahsync.dashboard.widgets.track import track_fields
from ahsync.domain.case import Case
from ahsync.domain.errors import InputError
from ahsync.exchange.airports import airport_point
from ahsync.exchange.importer import build_case, read_timetable
from ahsync.exchange.line.proposals import airport_stations, propose_lines, usual_day
from ahsync.exchange.network import Network, great_circle
from ahsync.exchange.options import FLIGHTS, LINE, OPTIONS, RIDERS
from ahsync.exchange.read.flights.selection import outline
from ahsync.exchange.request import Request
from ahsync.exchange.riders.adding import account_of
from ahsync.tables.findings import Findings, count

T = TypeVar("T")

_FARTHEST_KM = 10


def import_steps(uploads: Uploads, request: Request) -> Case | None:
    """Returns the case in the run in which the user confirms it."""
    left, right = st.columns([3, 2], gap="medium")
    with left:
        questions = st.container(horizontal=True, vertical_alignment="bottom")
        omissions, lines = st.container(), st.container()
        with (
            st.expander("More choices"),
            st.container(horizontal=True, vertical_alignment="bottom"),
        ):
            request = fields.more_choices(uploads, request)
    findings = Findings()
    try:
        request.between()  # a bad span is told, where it would only leave no line to propose
        with questions:
            request, network, findings = _up_to_the_station(uploads, request)
            request, proposals = _step(
                uploads, request, "lines", lambda r: propose_lines(network, r), (FLIGHTS, RIDERS)
            )
        with lines:
            request = choose_line(uploads, request, network, proposals)
        with questions:
            build = partial(_build, network, findings)
            _, (case, findings) = _step(uploads, request, "case", build)
    except fields.UnansweredError:
        right.info("Answer the open question to go on.")
        return None
    except InputError as error:
        with right:
            show_problems(fields.in_fields(error), "These files cannot be imported yet")
        return None
    finally:
        with omissions:
            fields.omit_fields(uploads, findings.kinds_of_rows)
    with lines:
        case = _with_track(uploads, fields.case_in_fields(case))
    with right:
        return case if _confirmed(case) else None


def _step(
    uploads: Uploads,
    request: Request,
    name: str,
    attempt: Callable[[Request], T],
    despite: tuple[str, ...] = (),
) -> tuple[Request, T]:
    """It is done again only if an option changes, other than those of the groups `despite`."""

    def remembered(asked: Request) -> T:
        options = [
            o for o in asked.options.items() if OPTIONS[o[0].split()[0]].group not in despite
        ]
        with st.spinner("Reading"):
            key = name, asked.timetable.name, asked.has("both-directions"), *sorted(options)
            return uploads.outcome(key, lambda: attempt(asked), large=name == "trains")

    return fields.asking(uploads, request, remembered)


def _up_to_the_station(uploads: Uploads, request: Request) -> tuple[Request, Network, Findings]:
    request, (airport, days) = _step(uploads, request, "flights", outline, (LINE, RIDERS))
    request = _with_day(uploads, request, days)
    request = request.having({"both-directions": uploads.answers.get("both-directions", True)})
    request, (network, findings) = _step(uploads, request, "trains", _read, (LINE, FLIGHTS, RIDERS))
    known, likely = network.stations(), airport_stations(network, airport)
    stations = [*likely, *(station for station in known if station not in likely)]
    station = fields.select(uploads, "transfer", stations, _beyond_doubt(likely, network, airport))
    fields.switch(uploads, "both-directions", default=True)
    return fields.answered(request, "transfer", station), network, findings


def _beyond_doubt(likely: list[str], network: Network, airport: str) -> str | None:
    """A national timetable has many airports' stations, and only a place tells which is ours."""
    here, there = airport_point(airport), network.points.get("".join(likely[:1]))
    if here and there:
        return likely[0] if great_circle(here, there) <= _FARTHEST_KM else None
    return likely[0] if len(likely) == 1 else None


def _with_day(uploads: Uploads, request: Request, flown: Collection[date]) -> Request:
    """A feed has a usual day. A table is asked about only if its trains differ by day."""
    request, usual = _step(uploads, request, "day", lambda r: usual_day(r, flown), (LINE, RIDERS))
    if not usual:
        return request
    day = fields.day_field(uploads, f"day in place of {usual}", usual)
    return fields.answered(request, "date", day)


def _read(request: Request) -> tuple[Network, Findings]:
    findings = request.findings()
    return read_timetable(request, findings), findings


def _build(network: Network, earlier: Findings, request: Request) -> tuple[Case, Findings]:
    findings = request.findings()
    findings.absorb(earlier)
    findings.used.add("both-directions")  # it is on by default, so nobody need have asked for it
    return build_case(network, request, findings), findings


def _with_track(uploads: Uploads, case: Case) -> Case:
    """The marks are kept for each line that has been chosen."""
    if len(case.headings) < 2:
        return case
    key = "\n".join(["track", *case.position])
    # Only the marks are taken from the answer, since other counts may have changed the weights.
    stations = tuple(
        replace(station, single_track=marks.single_track, double_track=marks.double_track)
        for station, marks in zip(
            case.stations, uploads.answers.get(key, case.stations), strict=True
        )
    )
    with st.expander("Single or double track"):
        track_fields(stations, "import", lambda marked: uploads.answers.update({key: marked}))
    return replace(case, stations=stations)


def _confirmed(case: Case) -> bool:
    account, *notices = case.notices
    flights = (
        f"{count(len(case.departures), 'departing flight')} and {len(case.arrivals):,} arriving."
    )
    placed = [plain(notice.message) for notice in account_of(case) if notice.kind == "kept"][:1]
    st.success("\n\n".join([plain(account.message), flights, *placed]), title=plain(case.name))
    confirmed = st.button("Use this case", type="primary", icon=":material/check:")
    for notice in notices:
        if notice.kind == "warning":
            st.warning(plain(notice.message))
    with st.expander("What was kept, merged, assumed and left out"):
        routine = (notice for notice in notices if notice.kind != "warning")
        st.markdown("\n".join(f"- **{n.kind.capitalize()}.** {plain(n.message)}" for n in routine))
    return confirmed
