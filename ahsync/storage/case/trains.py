"""trains.csv: a train's own window, its ends beyond the case, its operator and its number."""

from collections.abc import Sequence
from dataclasses import replace

from ahsync.domain.case import Train
from ahsync.storage.case.stations import Names
from ahsync.tables import headers
from ahsync.tables.findings import Findings, quoted, some
from ahsync.tables.table import read_table

_COLUMNS = headers.Columns(
    ("train",),
    ("window", "comes_from", "goes_to", "continues", "operator", "public_number"),
    {
        "train": headers.TRAIN,
        "window": "时间窗",
        "comes_from": "来自",
        "goes_to": "goes_on_to 开往",
        "operator": "other_operator",
    },
)


def with_details(
    trains: Sequence[Train], data: bytes, name: str, findings: Findings
) -> tuple[Train, ...]:
    table = read_table(data, name, _COLUMNS, findings)
    plain = {train.name: train for train in trains}
    known = Names(plain)
    detailed: dict[str, Train] = {}
    for row in table:
        window = row.whole("window", high=240)
        start, end = row.text("comes_from"), row.text("goes_to")
        if trains and (found := known.find(row, "train", "timetable.csv")):
            before = row.text("continues") and known.find(row, "continues", "timetable.csv")
            if before and (before == found or plain[before].times[:1] > plain[found].times[:1]):
                message = f"{quoted(found)} cannot continue {quoted(before)}, which is not earlier."
                row.problem(message, "Name the part of its trip that comes before it.")
            train = replace(plain[found], window=window, comes_from=start, goes_to=end)
            train = replace(train, continues=before or None, operator=row.text("operator"))
            train = replace(train, public_number=row.text("public_number"))
            if detailed.setdefault(found, train) != train:
                row.problem(f"{quoted(found)} has two rows that differ.", "List each train once.")
    if doubtful := [train.name for train in detailed.values() if _names_its_own_end(train)]:
        message = f"These trains name their own first or last station in {name}: {some(doubtful)}."
        findings.note("assumed", f"{message} It counts as a handover; blank means here.")
    table.note_unused_columns()
    return tuple((plain | detailed).values())


def _names_its_own_end(train: Train) -> bool:
    return train.comes_from == train.calls[0].station or train.goes_to == train.calls[-1].station
