"""The bounds of links that today's timetable breaks, and which are therefore widened."""

from ahsync.domain.case import Case
from ahsync.domain.errors import Notice
from ahsync.rules.ties import given_links
from ahsync.tables.findings import count

_MOST_NAMED = 5


def widened_links(today: Case) -> list[Notice]:
    """A warning for each such turnaround or connection of a complete case."""
    messages = []
    for link, tie in zip(today.links, given_links(today, None), strict=True):
        length = tie.length(today)
        if link.kind == "headway":
            continue
        if link.least is not None and length < link.least:
            bound, asked = "at least", link.least
        elif link.most is not None and length > link.most:
            bound, asked = "at most", link.most
        else:
            continue
        first, second = (name or "outside the case" for name in (link.from_train, link.to_train))
        messages.append(
            f"The {link.kind} from {first} to {second} asks for {bound} {asked} min, but today "
            f"has {length}. Plans keep {bound} {length} min, since today's timetable is always "
            f"allowed. To get {asked}, change the trains' times, or hold them."
        )
    if others := messages[_MOST_NAMED:]:
        messages[_MOST_NAMED:] = [f"The same goes for {count(len(others), 'more link')}."]
    return [Notice("warning", message) for message in messages]
