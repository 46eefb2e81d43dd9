"""The rules in words: which a timetable keeps, which it breaks, and what the operable ones say."""

from collections import Counter
from collections.abc import Sequence

from ahsync.analysis.cost import operable_version
from ahsync.analysis.recount import Recount
from ahsync.domain.case import Case
from ahsync.domain.parameters import DECLARATIONS, OPERABLE, Parameters
from ahsync.reports.words import counted, joined, window_meaning
from ahsync.rules.check import Fault
from ahsync.rules.conflicts import existing_conflicts

CAN_BE_RUN = "Can be run"
# For each rule of the check: what is counted, and what is wrong with it.
_UNSEEN = ", empty runs and the network beyond the line"
_BREACHES = {
    "window": ("train", "moved beyond a window or a handover's"),
    "running time": ("train", "outside the bounds on running times"),
    "dwell": ("train", "outside the bounds on stops"),
    "shorter stop": ("train", "with a stop cut short"),
    "whole train": ("train", "not moved as a whole"),
    "meet": ("pair", "of opposing trains whose meet moves"),
    "service day": ("first or last train", "shortening the day by over {max_span_loss} min"),
    "lock": ("locked train", "moved"),
    "held time": ("held train", "at other times"),
    "journey": ("journey", "longer by over {max_journey_growth} min"),
    "extra stop": ("extra stop", "where none is allowed"),
    "headway": ("pair", "of trains too close{order}"),
    "single track": ("pair", "of trains too close{order} on single track"),
    "tracks": ("group", "of trains at a station with too few tracks"),
    "turnaround": ("turnaround", "broken"),
    "connection": ("connection", "between trains broken"),
    "gap": ("gap", "in service longer by over {max_gap_growth} min"),
    "series": ("interval", "of a clock-face series broken"),
    "flights": ("flight", "left without a train"),
    "limit": ("limit", "exceeded"),
}


def rules_kept(case: Case, parameters: Parameters) -> str:
    """Each rule that is in force, and each that a railway may expect and is not."""
    p, has_handovers = parameters, any(t.comes_from or t.goes_to for t in case.trains)
    links = [link for link in case.links if link.always_binds]
    always = {
        "bounds on running times and stops": True,
        "headways": True,
        "trains moved whole": p.trains_move_whole,
        f"windows ({window_meaning(p.window)})": True,
        "single track": any(station.single_track for station in case.stations),
        counted(len(links), "given link"): links,
    }
    has_given = any(link.kind == "turnaround" for link in case.links)
    turnarounds = "other turnarounds" if has_given else "turnarounds"
    optional = {
        "today's order of trains": p.order_is_kept,
        _with(turnarounds, "at least", p.min_turnaround): p.min_turnaround is not None,
        _with("journey times", "growth up to", p.max_journey_growth): p.max_journey_growth
        is not None,
        _with("gaps in service", "growth up to", p.max_gap_growth): p.max_gap_growth is not None,
        "clock-face series": p.keep_series,
        "the length of stops": p.keep_dwell or p.trains_move_whole,
        _with("the service day", "loss up to", p.max_span_loss): p.max_span_loss is not None,
        "today's served flights": p.keep_covered,
    }
    if len(case.headings) > 1:
        optional["the places of meets"] = p.keep_meets
    if knows_network := any(link.kind == "headway" for link in case.links):
        optional["headways beyond the line"] = p.respect_network
    if assumed := sum(link.assumed for link in case.links):
        optional[f"{counted(assumed, 'assumed change')} between trains"] = p.respect_network
    if has_handovers:
        window = None if p.handover_window is None else min(p.window, p.handover_window)
        note = "" if window is None else f" ({window_meaning(window)})"
        optional[f"handovers{note}"] = bool(note)
    if any(station.has_track_count for station in case.stations):
        optional["station tracks"] = p.respect_tracks
    kept = [rule for rule, applies in (always | optional).items() if applies]
    free = [rule for rule, applies in optional.items() if not applies]
    return (
        f"Rules kept: {joined(kept)}. {f'Not required: {joined(free)}. ' if free else ''}"
        f"Crews{' and empty runs' if knows_network else _UNSEEN} are not checked."
    )


def _with(rule: str, bound: str, minutes: int | None) -> str:
    return rule if minutes is None else f"{rule} ({bound} {minutes} min)"


def can_be_run(result: Recount) -> str:
    """Yes or No. A yes mentions the conflicts that today's timetable has already."""
    if not result.cost.operable:
        return "No"
    count = len(existing_conflicts(result.today, result.parameters))
    return f"Yes ({counted(count, 'conflict')} today)" if count else "Yes"


def todays_conflicts(result: Recount) -> str:
    """A sentence on the conflicts that today's timetable has already. Empty if it has none."""
    if not (count := len(existing_conflicts(result.today, result.parameters))):
        return ""
    return (
        f"Today's timetable already has {counted(count, 'conflict')}, where two trains are closer "
        "than the headway or single track allows. The rules let them stay, so the line may have "
        "more tracks or shorter headways than the case says."
    )


def operability(result: Recount) -> str:
    """Whether the operable rules accept a timetable; if not, why, and the way to one they do."""
    if not result.objections:
        verdict = "A railway can run this timetable: it keeps the operable rules."
        return f"{verdict} {todays_conflicts(result)}".strip()
    in_force, operable = result.parameters, operable_version(result.parameters)
    looser = [name for name in OPERABLE if getattr(in_force, name) != getattr(operable, name)]
    if not looser:
        return (
            "A railway could not run this timetable, since it breaks the operable rules. Undo what "
            "breaks them, or hold the trains that matter and solve the rest around them."
        )
    way = "solve under the operable rules"
    if 2 * len(looser) < len(OPERABLE):  # they were chosen, and then loosened
        labels = [DECLARATIONS[name].label.lower() for name in looser]
        way += f", and do not loosen these: {joined(labels)}"
    return (
        "A railway could not run this timetable, because it has "
        f"{_breaches(result.objections, operable)}. For one that it can run, {way}."
    )


def why_it_cannot_be_run(result: Recount) -> str:
    """What the operable rules object to, where the rules in force are looser. Else nothing."""
    if result.cost.operable or result.objections == result.faults:
        return ""
    breaches = _breaches(result.objections, operable_version(result.parameters))
    return f"It cannot be run, because under the operable rules it has {breaches}."


def broken(result: Recount) -> str:
    """Under its own parameters, in one line."""
    if not result.faults:
        looser = ", which are looser than a railway's" if result.objections else ""
        return f"It breaks none of the rules in force{looser}."
    text = f"It breaks the rules in force: it has {_breaches(result.faults, result.parameters)}."
    if unsure := sum(all(f.estimated for f in group) for group in grouped(result.faults)):
        text += (
            f" Estimated passing times account for {unsure:,} of these, which may not be real: "
            "give the draft its passing times to be sure."
        )
    if any(fault.rule == "extra stop" for fault in result.faults):
        text += f" To allow extra stops, raise the {DECLARATIONS['max_extra_stops'].label.lower()}."
    return text


def grouped(faults: Sequence[Fault]) -> list[list[Fault]]:
    """One rule and the same trains are one matter, at however many stations."""
    groups: dict[object, list[Fault]] = {}
    for fault in faults:
        groups.setdefault((fault.rule, fault.trains or fault.message), []).append(fault)
    return list(groups.values())


def _breaches(faults: Sequence[Fault], parameters: Parameters) -> str:
    values = vars(parameters) | {
        "order": " or in another order" if parameters.order_is_kept else ""
    }
    parts = []
    for rule, count in Counter(group[0].rule for group in grouped(faults)).most_common():
        noun, what = _BREACHES.get(rule, ("other fault", ""))
        parts.append(f"{counted(count, noun)} {what.format(**values)}".strip())
    return joined(parts)
