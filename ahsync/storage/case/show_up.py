"""show_up.csv: how long before take-off departing travellers want to be at the airport."""

from ahsync.domain.case import ShowUp
from ahsync.tables import limits
from ahsync.tables.csv_out import csv_bytes
from ahsync.tables.findings import Findings
from ahsync.tables.headers import Columns
from ahsync.tables.table import read_table

SHOW_UP_FIELDS = ("from", "to", "share")
_COLUMNS = Columns(
    SHOW_UP_FIELDS,
    aliases={
        "from": "from_min_before_take_off",
        "to": "to_min_before_take_off",
        "share": "percent percentage 比例 占比",
    },
)


def read_show_up(data: bytes, name: str, findings: Findings) -> tuple[ShowUp, ...]:
    """The shares are kept as written. They may be fractions, percentages or people."""
    table = read_table(data, name, _COLUMNS, findings)
    rows = list(table)
    bands, spans, again = list[ShowUp](), set[tuple[int, int]](), list[int]()
    for row in rows:
        least, most = row.span("from", "to", limits.MINUTES)
        share = row.share("share")
        if least is not None and most is not None and share is not None:
            again += [row.number] * ((least, most) in spans)
            spans.add((least, most))
            bands.append(ShowUp(least, most, share))
        elif not row.faulty:
            row.problem("It lacks a figure.", "Give from, to and share, as in 60,90,0.25.")
    if rows and len(bands) == len(rows) and not any(band.share for band in bands):
        rows[0].problem("The shares sum to 0.", "Give some row a share above 0.")
    message = f"Rows of {name} have the minutes of an earlier one, and their shares are added"
    findings.warn_of(message, again, "If they are copies, delete them.")
    table.note_unused_columns()
    return tuple(bands)


def show_up_template() -> bytes:
    """Made-up shares, to be replaced by those of a survey."""
    return csv_bytes(SHOW_UP_FIELDS, [(60, 89, 0.25), (90, 119, 0.4), (120, 180, 0.35)])
