"""Which stretches of the line are single track, and which double. No timetable says."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ahsync.domain.case import Station
from ahsync.domain.errors import refusal
from ahsync.exchange.network import Network
from ahsync.exchange.request import Request
from ahsync.tables.findings import Advice, Findings, count, named, quoted, some, suggestion

KINDS = ("single-track", "double-track")
_BETWEEN = re.compile(r"\.\.| to |[:,–-]")  # the usual one is a colon, but names hold all of these


def with_track(
    stations: Sequence[Station], network: Network, request: Request, findings: Findings
) -> tuple[Station, ...]:
    """A stretch is an exception to `all` of the other kind, and both to a file of stations."""
    names = [station.name for station in stations]
    asked = [(kind, text) for kind in KINDS for text in request.texts(kind)]
    kinds: dict[int, str] = {}
    for is_all in (True, False):
        given: dict[int, str] = {}
        for kind, text in asked:
            if (text.strip().casefold() == "all") == is_all:
                for k in range(len(names) - 1) if is_all else _stretch(text, kind, names, network):
                    if given.setdefault(k, kind) != kind:
                        stretch = f"{names[k]} to {names[k + 1]}"
                        remedy = Advice("Keep it in one of {single-track} and {double-track}.")
                        raise refusal(f"{stretch} is given as single and double track.", remedy)
        kinds |= given
    if kinds:
        single = sum(kind == KINDS[0] for kind in kinds.values())
        message = f"{single} are single track, and {len(kinds) - single} double"
        findings.note("kept", f"Of the line's {count(len(names) - 1, 'segment')}, {message}.")
    return tuple(
        replace(s, single_track=kinds[k] == KINDS[0], double_track=kinds[k] == KINDS[1])
        if k in kinds
        else s
        for k, s in enumerate(stations)
    )


def _stretch(text: str, option: str, line: Sequence[str], network: Network) -> range:
    """The segments between the two stations that a text names."""
    cuts = list(_BETWEEN.finditer(text))
    readings = [(text[: cut.start()].strip(), text[cut.end() :].strip()) for cut in cuts]
    found = {ends: [network.lookalikes(end, line) for end in ends] for ends in readings}
    pairs = (a + b for a, b in found.values() if len(a) == len(b) == 1)
    clear = {tuple(sorted(map(line.index, pair))) for pair in pairs}
    if len(clear) == 1 and (segments := range(*min(clear))):
        return segments
    message, hint = "is not a stretch between two stations", ""
    if found and not clear:
        ends = max(found, key=lambda end_pair: sum(len(names) == 1 for names in found[end_pair]))
        end, names = next(pair for pair in zip(ends, found[ends], strict=True) if len(pair[1]) != 1)
        what = "could be several stations" if names else "is no station"
        message, hint = f"names {quoted(end)}, which {what} of the line", suggestion(end, line)
    remedy = f"{hint}Write all, or FROM:TO with two of these: {some(line, 60)}."
    raise refusal(Advice("{} {} {}.", named(option), quoted(text), message), remedy)
