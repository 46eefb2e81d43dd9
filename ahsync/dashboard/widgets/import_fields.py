"""The import's fields. Each shows the answer that is kept, or else a proposal."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar

import streamlit as st

from ahsync.dashboard.state.uploads import Uploads
from ahsync.domain.case import Case
from ahsync.domain.errors import InputError, Notice
from ahsync.exchange.options import LAYOUTS, OPTIONS, RIDERS, columns_in
from ahsync.exchange.request import Request, Value
from ahsync.tables.encoding import CODE_PAGES
from ahsync.tables.findings import ChoiceError, Doubt, worded

T = TypeVar("T")

PIXELS = 230
LABELS = {flag: option.label for flag, option in OPTIONS.items() if option.label}
_LAYOUTS = dict(
    zip(LAYOUTS, ("A row for each stop", "Stations down", "Stations across"), strict=True)
)
_WHOSE = {"station-": "Stations", "flight-": "Flights", "arrival-": "Arrivals", "rider-": "Counts"}
_OMITS = [flag for flag in OPTIONS if flag.endswith("omit")]
_WEDNESDAY = 2


def with_fields(text: str) -> str:
    """A message that names the page's fields, where the command line would name its flags."""

    def field(flag: str) -> str:
        where = " (under More choices)" if OPTIONS[flag].minor else ""
        return f"“{LABELS[flag]}”{where}" if flag in LABELS else f"--{flag}"

    return worded(text, field)


def in_fields(error: InputError) -> InputError:
    return InputError(
        replace(p, message=with_fields(p.message), remedy=with_fields(p.remedy))
        for p in error.problems
    )


def case_in_fields(case: Case) -> Case:
    def reworded(notices: Iterable[Notice]) -> tuple[Notice, ...]:
        return tuple(replace(notice, message=with_fields(notice.message)) for notice in notices)

    accounts = (replace(account, notices=reworded(account.notices)) for account in case.accounts)
    return replace(case, notices=reworded(case.notices), accounts=tuple(accounts))


def bound(uploads: Uploads, name: str, value: object, place: str = "") -> dict[str, Any]:
    """The arguments of a widget that shows this value, and whose change is kept as an answer."""
    key = f"{uploads.key}_{place}{name}"
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: uploads.answers.update({name: st.session_state[key]})}


def select(
    uploads: Uploads,
    option: str,
    choices: Sequence[str],
    proposed: str | None = None,
    label: str = "",
    place: str = "",  # tells a question from the field for the same option
    **look: Any,
) -> str | None:
    def write(choice: str) -> str:
        if option in ("date", "flight-date"):
            return f"{choice}, {date.fromisoformat(choice):%A}"
        if option == "encoding":
            return f"{CODE_PAGES[choice]} ({choice})"
        return _LAYOUTS[choice] if option == "layout" else choice

    answer = uploads.answers.get(option)
    value = answer if answer in choices else proposed
    arguments = bound(uploads, option, value, place) | look
    st.selectbox(label or LABELS[option], choices, None, write, width=PIXELS, **arguments)
    return value


def switch(uploads: Uploads, option: str, default: bool = False) -> bool:
    return st.checkbox(
        LABELS[option], **bound(uploads, option, uploads.answers.get(option, default))
    )


def day_field(uploads: Uploads, name: str, proposed: date | None) -> str:
    day = uploads.answers.get(name) or proposed
    st.date_input(
        f"{LABELS['date']} ({day:%A})" if day else LABELS["date"],
        None,
        date(1900, 1, 1),
        date(2200, 1, 1),
        format="YYYY-MM-DD",
        width=150,
        **bound(uploads, name, day),
    )
    return str(day or "")


def code_page(uploads: Uploads) -> str:
    help = "For files that are not Unicode. Without it, Western European or Chinese is guessed."
    return select(uploads, "encoding", list(CODE_PAGES), placeholder="Find it out", help=help) or ""


def _text_fields(uploads: Uploads, flags: Iterable[str]) -> dict[str, Value]:
    """A field for each of these options that is typed, and what is typed in them."""
    options: dict[str, Value] = {}
    for flag in flags:
        if (option := OPTIONS[flag]).example:
            look = bound(uploads, flag, uploads.answers.get(flag, ""))
            look["placeholder"] = f"e.g. {option.example}"
            text = st.text_input(option.label, width=PIXELS, **look) or ""
            columns = {f"{flag} {name}": h for name, h in columns_in(text.split(",")).items()}
            options |= columns if option.kind == "columns" else {flag: text}
    return options


def omitted(uploads: Uploads) -> dict[str, Value]:
    """The values by which the user has chosen to leave out rows."""
    return {flag: tuple(values) for flag in _OMITS if (values := uploads.answers.get(flag))}


def omit_fields(uploads: Uploads, kinds_of_rows: Mapping[str, Mapping[str, int]]) -> None:
    """A field for each table whose unread columns have few values. A choice can be undone."""
    for flag in _OMITS:
        chosen, rows = uploads.answers.get(flag, []), kinds_of_rows.get(flag, {})
        if choices := list(dict.fromkeys([*rows, *chosen])):
            st.multiselect(
                LABELS[flag],
                choices,
                help="These columns were not read. Choose the values of rows that do not belong.",
                placeholder="Nothing. Choose a column's value",
                select_all=False,
                **bound(uploads, flag, chosen),
            )


def counts_choices(uploads: Uploads) -> dict[str, Value]:
    options = _text_fields(uploads, (flag for flag in OPTIONS if OPTIONS[flag].group == RIDERS))
    help = "For trips between stations: whether they are counted as people enter or as they leave."
    ends = OPTIONS["rider-hour"].choices
    hour = select(uploads, "rider-hour", ends, placeholder=ends[0], help=help)
    return options | {"rider-hour": hour or ""}


def more_choices(uploads: Uploads, request: Request) -> Request:
    options = _text_fields(uploads, (flag for flag in OPTIONS if OPTIONS[flag].group != RIDERS))
    if request.riders:
        options |= counts_choices(uploads)
    if not uploads.of_kind("feed"):
        options["layout"] = select(uploads, "layout", LAYOUTS, placeholder="Find it out") or ""
        options["date"] = day_field(uploads, "day of a table", None)
    options["encoding"] = code_page(uploads)
    options |= omitted(uploads)
    options["merge-codeshares"] = switch(uploads, "merge-codeshares")
    options["previous-day"] = bool(uploads.of_kind("feed")) and switch(uploads, "previous-day")
    return request.having(
        {flag: answer for flag, answer in options.items() if answer or " " in flag}
    )


class UnansweredError(Exception):
    """The import waits for the answer to a question that is on the page."""


def asking(
    uploads: Uploads, request: Request, attempt: Callable[[Request], T]
) -> tuple[Request, T]:
    """Try a step, and put the doubts that stop it to the user, until it needs no more answers."""
    while True:
        try:
            return request, attempt(request)
        except ChoiceError as error:
            doubts = {doubt.option: doubt for doubt in error.doubts}
            if any(not doubt.choices or key in request.options for key, doubt in doubts.items()):
                raise
            answers = {key: _answer(uploads, request, doubt) for key, doubt in doubts.items()}
            for option, answer in answers.items():
                request = answered(request, option, answer)


def _answer(uploads: Uploads, request: Request, doubt: Doubt) -> str | None:
    label, proposed = doubt.question, None
    if doubt.option in ("date", "flight-date"):
        proposed = _like(doubt.choices, request.date("date"))
    else:
        label = "".join(f"{w}: " for p, w in _WHOSE.items() if doubt.option.startswith(p)) + label
    return select(uploads, doubt.option, doubt.choices, proposed, label, place="asked")


def answered(request: Request, option: str, answer: str | None) -> Request:
    if answer is None:
        raise UnansweredError
    return request.having({option: answer})


def _like(days: Sequence[str], day: date | None) -> str:
    """The first that is the same day of the week as the trains', or else a usual weekday."""
    weekday = day.weekday() if day else _WEDNESDAY
    return min(days, key=lambda text: abs(date.fromisoformat(text).weekday() - weekday))
