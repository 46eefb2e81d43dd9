"""The accounts of an import and of counts travel with their case, and say when it has changed."""

from dataclasses import replace

import pytest

from ahsync.exchange.request import NO_FILE, Request, Source
from ahsync.exchange.riders.adding import account_of, add_counts, without_counts
from ahsync.reports.html import html_report
from ahsync.solving.solve import solve
from ahsync.storage.case.accounts import account_on, with_accounts_told
from ahsync.storage.case.folder import read_case, read_case_files, write_case
from ahsync.storage.case.writer import case_files
from ahsync.storage.results import read_snapshot, snapshot_bytes
from tests.exchange.samples import LINE, feed, imported


@pytest.fixture(scope="module")
def case():
    plain = imported(feed(), options=LINE)
    train = plain.trains[0]
    counts = f"train,station,boardings\n{train.name},{train.calls[0].station},40.123456789\n"
    return add_counts(plain, Source(counts.encode(), "counts.csv"), Request(NO_FILE))


def warnings_of_change(case):
    return [n.message for n in with_accounts_told(case, ()) if "Changed since" in n.message]


def test_both_accounts_come_back_from_a_folder_and_from_a_snapshot(case, tmp_path):
    write_case(case, tmp_path / "case")
    write_case(case, tmp_path / "case")  # it is still a case, and may be replaced
    result = read_snapshot(snapshot_bytes(solve(case)), "snapshot.zip")
    for stored in (read_case(tmp_path / "case"), result.source):
        assert set(with_accounts_told(stored, ())) == set(case.notices)
        assert "were placed" in account_of(stored)[0].message


def test_an_edit_of_the_files_marks_the_accounts_that_it_touches(case):
    files = case_files(case)
    flights = b"\n".join(files["flights.csv"].splitlines()[:-1])
    edited = read_case_files(files | {"flights.csv": flights})
    assert [text.rpartition(": ")[2] for text in warnings_of_change(edited)] == ["flights."] * 2
    assert "Changed since: flights." in html_report(solve(edited))
    (warning,) = warnings_of_change(replace(case, riders=()))
    assert warning.startswith("The account of the counts")
    assert warnings_of_change(replace(case, name="Other", train_delays=(3,))) == []


def test_the_account_of_counts_goes_with_them(case):
    stored = without_counts(read_case_files(case_files(case)))
    assert (account_of(stored), bool(account_on(stored, "import"))) == ([], True)


@pytest.mark.parametrize("data", [b"", b"[1]", b'{"import": {"notices": []}}', b"\xff"])
def test_a_damaged_account_is_left_out_with_a_warning(case, data):
    opened = read_case_files(case_files(case) | {"account.json": data})
    assert (opened, opened.accounts) == (case, ())
    assert "account.json is damaged" in opened.notices[-1].message
