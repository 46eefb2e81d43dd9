"""A timetable's own key to the marks beside its times. A letter means nothing without one."""

import re
from collections.abc import Iterable, Sequence

from ahsync.tables.cells import fold

_ENTRY = re.compile(
    r"[(\[]?(?P<mark>[A-Za-z]{1,2}|[^\w\s(\[]{1,2}|[¹²³⁰-⁹①-⓿])[)\]]?"
    r"(?: ?[-–—=:：]\s*|\s+|(?<![A-Za-z]))(?P<text>[^\W\d_]+[ -].+|[一-鿿]{4}.*|(?<== )\w+)"
)
_FILLER = re.compile(r"\b(this|trains?|stops?|calls?|here|to|for|passengers|halt|zum)\b|[ -]")
_RULES = {
    "boarding": "set(s|ting)?down|dropsoff|dropoff|discharges?|alight(ing)?|aussteigen|ausstieg",
    "alighting": "pick(s|ing)?up|takes?up|receives?|board(ing)?|einsteigen|einstieg|zustieg",
}
_OUTRIGHT = {
    "boarding": "no(boarding|pickup)|只下不上",
    "alighting": "no(alighting|dropoff)|只上不下",
}


def entry(texts: Sequence[str]) -> tuple[str, str] | None:
    """The mark and the words of a row such as "s Sets down only", in one cell or two."""
    filled_texts = list(dict.fromkeys(filter(None, texts)))
    found = _ENTRY.fullmatch(" ".join(filled_texts)[:300]) if len(filled_texts) <= 2 else None
    return (found["mark"], found["text"]) if found else None


def key_of(rows: Iterable[Sequence[str]]) -> dict[str, str]:
    return dict(filter(None, map(entry, rows)))


def is_rule(texts: Sequence[str]) -> bool:
    return bool((found := entry(texts)) and forbidden(found[1]))


def forbidden(words: str) -> str:
    """What a footnote forbids: boarding or alighting. Nothing if it says more, such as on when."""
    gist = _FILLER.sub("", re.split(r"[;.。]", fold(words))[0])
    for rule, verb in _RULES.items():
        if re.fullmatch(f"(only|nur)({verb})|({verb})only|{_OUTRIGHT[rule]}", gist):
            return rule
    return ""
