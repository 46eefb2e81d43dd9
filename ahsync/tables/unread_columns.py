"""Columns that are not read. Their values are shown, and the user can leave out rows by them.

We cannot know every word for a bus or a cancelled flight. The user does, once the word is shown.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

from ahsync.domain.errors import refusal
from ahsync.tables import cells
from ahsync.tables.findings import Advice, Findings, named, quoted, some
from ahsync.tables.grid import cell
from ahsync.tables.headers import columns_called

Values = Mapping[int, Counter[str]]  # how many rows have each text, by the place of the column

# A column sorts its rows into kinds if it has this few values, or up to the most in a long table.
_FEW_KINDS, MOST_KINDS, _ROWS_A_KIND = 12, 100, 8
_KINDS_SHOWN, _EXAMPLES_SHOWN, _EXAMPLE_CHARACTERS = 8, 2, 20
_FIGURE = re.compile(r"[-+−]?[.,]?\d")  # the start of a number, a time, a date or 5 min


class Omissions:
    """The user's word on rows to leave out: texts such as "status=cancelled", given as `option`."""

    def __init__(self, texts: Iterable[str], option: str, findings: Findings) -> None:
        self.option, self._findings = option, findings
        self._wishes: list[tuple[str, str]] = []
        for text in texts:
            column, sign, value = map(str.strip, text.partition("="))
            if not (column and sign):
                message = Advice("{} cannot be {}.", named(option), quoted(text))
                raise refusal(message, "Write COLUMN=VALUE, as in status=cancelled.")
            self._wishes.append((column, value))

    def of(self, header: list[str]) -> "RowFilter":
        """Those that name a column of this header."""
        wishes = (
            (place, column, value)
            for column, value in self._wishes
            for place in columns_called(column, header)
        )
        return RowFilter(list(wishes), self.option, self._findings)

    def refuse_unknown(self, file: str, *headers: list[str]) -> None:
        for column, _ in self._wishes:
            if not any(columns_called(column, header) for header in headers):
                known = (quoted(text) for header in headers for text in header if text)
                message = Advice("{} names no column {}.", named(self.option), quoted(column))
                raise refusal(message, f"Use one of: {some(known, 30)}.", file)


class RowFilter:
    """The values that leave out a row of one table."""

    def __init__(self, wishes: list[tuple[int, str, str]], option: str, findings: Findings) -> None:
        self._option, self._findings = option, findings
        self._reasons = {
            (place, cells.fold(value)): f"left out as asked, with {column}={value}"
            for place, column, value in wishes
        }
        self.places = sorted({place for place, _, _ in wishes})
        self._unmatched = {(place, cells.fold(value)): value for place, _, value in wishes}
        if wishes:
            findings.used.add(option)

    def reason(self, texts: Sequence[str]) -> str:
        """Why a row is left out. Blank if it is not."""
        reasons = [self.reason_at(place, cell(texts, place)) for place in self.places]
        return next(filter(None, reasons), "")

    def reason_at(self, place: int, text: str) -> str:
        self._unmatched.pop(key := (place, cells.fold(text)), None)
        return self._reasons.get(key, "")

    def warn_of_unmatched(self, file: str) -> None:
        for value in self._unmatched.values():
            template = "In {}, {} has no effect: no row of {} has it."
            self._findings.note(
                "warning", Advice(template, named(self._option), quoted(value), file)
            )


def values_of(places: Iterable[int], rows: Sequence[Sequence[str]]) -> Values:
    return {k: Counter(texts[k] if k < len(texts) else "" for texts in rows) for k in places}


def tell_unread(
    file: str,
    header: Sequence[str],
    values: Values,
    findings: Findings,
    option: str = "",
    quiet: Collection[int] = (),
    noun: str = "Columns",
) -> None:
    """Show each column with its values.

    A column that sorts the rows into kinds is offered for the `option` that leaves out rows, if
    there is one. It gets a warning too, unless it is among the `quiet` ones.
    """
    plain, telling, example = list[str](), list[str](), ""
    for place, counts in values.items():
        if not (title := cell(header, place)) and not any(counts):
            continue
        name, offered = title or f"column {place + 1}", dict[str, int]()
        if option and sorts_into_kinds(counts):
            is_unique = title and "=" not in title and header.count(title) == 1
            column = title if is_unique and not title.isdigit() else str(place + 1)
            offered = {f"{column}={text}": rows for text, rows in counts.most_common()}
            findings.kinds_of_rows.setdefault(option, {}).update(offered)
        if offered and place not in quiet:
            telling.append(f"{name} ({_kinds(counts)})")
            example = example or list(offered)[-1]
        else:
            plain.append(f"{name} ({_examples(counts)})")
    findings.note_names("left out", f"{noun} of {file} that are not used", plain, 20)
    if telling:
        message = f"{noun} of {file} that were not read have these values"
        remedy = (
            "If one marks what does not belong, such as a bus or a cancellation, leave that out"
        )
        remedy += " with {}, as in {}."
        findings.warn(f"{message}: {'; '.join(telling)}.", remedy, named(option), quoted(example))


def sorts_into_kinds(counts: Counter[str]) -> bool:
    """Whether a column has a few words or codes, or a yes and a no. Figures are no kinds."""
    most = max(_FEW_KINDS, min(MOST_KINDS, counts.total() // _ROWS_A_KIND))
    if not 2 <= len(counts) <= most:
        return False
    texts = [text for text in counts if not cells.is_nothing(text)]
    is_a_switch = bool(texts) and {text.removesuffix(".0") for text in texts} <= {"0", "1"}
    return is_a_switch or not all(_FIGURE.match(text) for text in texts)


def _kinds(counts: Counter[str]) -> str:
    """All values with their numbers of rows, or the commonest of many."""
    kinds = (
        f"{quoted(text) if text else 'blank'} {rows:,}×" for text, rows in counts.most_common()
    )
    return some(kinds, _FEW_KINDS if len(counts) <= _FEW_KINDS else _KINDS_SHOWN)


def _examples(counts: Counter[str]) -> str:
    texts = [text for text in counts if text]
    most = 2 * _EXAMPLES_SHOWN if sorts_into_kinds(counts) else _EXAMPLES_SHOWN
    shown = [quoted(text, _EXAMPLE_CHARACTERS) for text in texts[:most]]
    return ", ".join(shown + ["…"] * (len(texts) > most)) or "empty"
