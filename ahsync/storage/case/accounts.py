"""account.json: what an import, or a file of counts, did to give the case its contents.

An account is written once. Its fingerprints tell which parts of the case have changed since.
"""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from operator import attrgetter
from typing import Any, get_args

from ahsync.domain.case import Account, Case, Subject
from ahsync.domain.errors import Notice
from ahsync.storage.case.links import LINK_FIELDS
from ahsync.tables.findings import Findings, Kind

ACCOUNT_FILE = "account.json"
_TITLES: dict[Subject, str] = {"import": "the import", "counts": "the counts"}


def with_account(case: Case, subject: Subject, notices: Iterable[Notice]) -> Case:
    """The case with this account of its present contents, in place of any on that subject."""
    others = tuple(account for account in case.accounts if account.subject != subject)
    if not (notices := tuple(notices)):
        return replace(case, accounts=others)
    account = Account(subject, notices, tuple(_fingerprints(case, subject).items()))
    return replace(case, accounts=(*others, account))


def account_on(case: Case, subject: Subject) -> Account | None:
    return next((account for account in case.accounts if account.subject == subject), None)


def changed_since(case: Case, account: Account) -> list[Notice]:
    """A warning, if the account is no longer of the case as it is."""
    now = _fingerprints(case, account.subject)
    if not (parts := [part for part, was in account.fingerprints if now.get(part, was) != was]):
        return []
    message = (
        f"The account of {_TITLES[account.subject]} is of the case as it was then, and its figures "
        f"may no longer hold. Changed since: {', '.join(parts)}."
    )
    return [Notice("warning", message)]


def with_accounts_told(case: Case, notices: Iterable[Notice]) -> list[Notice]:
    """These notices and the case's accounts, each once, after the warnings of what has changed."""
    warnings = [notice for account in case.accounts for notice in changed_since(case, account)]
    accounts = [notice for account in case.accounts for notice in account.notices]
    return list(dict.fromkeys([*warnings, *notices, *accounts]))


def accounts_bytes(accounts: Sequence[Account]) -> bytes:
    entries = {
        account.subject: {
            "notices": [asdict(notice) for notice in account.notices],
            "fingerprints": dict(account.fingerprints),
        }
        for account in accounts
    }
    return f"{json.dumps(entries, ensure_ascii=False, indent=2)}\n".encode(errors="replace")


def read_accounts(data: bytes, name: str, findings: Findings) -> tuple[Account, ...]:
    """No figure rests on an account, so a damaged one does not keep the case from opening."""
    try:
        return tuple(_account(subject, entry) for subject, entry in json.loads(data).items())
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        findings.warn(f"{name} is damaged, and was left out.", "Import again for a new account.")
        return ()


def _account(subject: Any, entry: Any) -> Account:
    notices = tuple(Notice(notice["kind"], str(notice["message"])) for notice in entry["notices"])
    kinds = {notice.kind for notice in notices}
    if subject not in _TITLES or not kinds or not kinds <= set(get_args(Kind)):
        raise ValueError(subject)
    return Account(subject, notices, tuple(entry["fingerprints"].items()))


def _fingerprints(case: Case, subject: Subject) -> dict[str, str]:
    """One for each part of the case that an account on this subject speaks of.

    They name their fields, so that a field added by a later release changes none of them.
    """
    parts: dict[str, Iterable[tuple[object, ...]]] = {
        "transfer station": [(case.transfer_station,)],
        "trains": (
            (t.name, t.window, t.comes_from, t.goes_to, c.station, c.arrival, c.departure, c.stop)
            for t in case.trains
            for c in t.calls
        ),
        "flights": (
            (f.name, f.time, f.arriving, case.station_of(f), f.weight, *f.cities)
            for f in case.flights
        ),
    }
    if subject == "import":
        parts["stations"] = ((s.name, s.km) for s in case.stations)
        parts["track"] = ((s.name, s.single_track, s.double_track) for s in case.stations)
        parts["links"] = map(attrgetter(*LINK_FIELDS), case.links)
    else:
        parts["stations' weights"] = ((s.name, s.weight) for s in case.stations)
        parts["riders"] = ((r.train, r.station, r.boardings, r.alightings) for r in case.riders)
    return {part: _fingerprint(rows) for part, rows in parts.items()}


def _fingerprint(rows: Iterable[tuple[object, ...]]) -> str:
    """It is the same in any order of the rows, and whether a number is written 2 or 2.0."""

    def text(cell: object) -> str:
        return f"{cell:.12g}" if isinstance(cell, float) else str(cell)

    lines = ("\t".join(map(text if float in map(type, row) else str, row)) for row in rows)
    return hashlib.sha256("\n".join(sorted(lines)).encode(errors="replace")).hexdigest()[:16]
