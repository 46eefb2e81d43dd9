"""The rule check for any timetable, even one whose trains, stops or flights are not today's."""

from collections.abc import Iterator
from dataclasses import replace

from ahsync.analysis.cost import growing_gaps, span_losses
from ahsync.analysis.counterparts import keeps_its_stops, train_pairs
from ahsync.analysis.service import demand_faults
from ahsync.domain.case import Case
from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.domain.naming import train_labels
from ahsync.domain.parameters import Parameters
from ahsync.rules.check import Fault, clash, crowding, faults
from ahsync.rules.conflicts import Conflict, existing_conflicts
from ahsync.rules.events import Event, Events, stay
from ahsync.rules.meets import with_single_track
from ahsync.rules.runs import shifted
from ahsync.rules.ties import ties_of
from ahsync.rules.tracks import excesses


def judge(today: Case, plan: Case, parameters: Parameters) -> list[Fault]:
    """Every broken rule, in the order of the day. Both cases are complete.

    A train that today lacks has only to keep clear of the others, and needs no bounds.
    """
    kept = {
        old.name: new for old, new in train_pairs(today, plan) if keeps_its_stops(today, old, new)
    }
    gone, new = ({t.name for t in case.trains} - kept.keys() for case in (today, plan))
    # The check needs all of today's trains, so those that are gone stand in, and are not heard.
    filled = replace(today, trains=tuple(kept.get(train.name, train) for train in today.trains))
    found = [fault for fault in faults(today, filled, parameters) if gone.isdisjoint(fault.trains)]
    if gone or new:
        found = [fault for fault in found if fault.rule not in ("gap", "service day")]
        found += _ties_of_others(today, plan, parameters, gone)
        found += _service(today, plan, parameters)
        found += _conflicts(today, plan, parameters, new)
        found += _crowds(today, plan, new) if parameters.respect_tracks else ()
    found += demand_faults(today, plan, parameters)
    found.sort(key=lambda fault: (fault.minute is None, fault.minute))
    # A series breaks at each of its stops, and once tells it all.
    once: dict[object, Fault] = {}
    for fault in found:
        once.setdefault(fault.trains if fault.rule == "series" else fault, fault)
    return list(once.values())


def _ties_of_others(
    today: Case, plan: Case, parameters: Parameters, gone: set[str]
) -> Iterator[Fault]:
    """The links and series of trains that are dropped, or that have other stops."""
    planned, labels = {train.name: train for train in plan.trains}, train_labels(today, plan)

    def minute(event: Event) -> int | None:
        if event.train is None:
            return event.index
        train, station = planned.get(today.trains[event.train].name), event.station(today) or ""
        if not train or station not in (call.station for call in train.calls if call.stop):
            return None
        return train.times[stay(train, station)[1 - event.index % 2]]

    for tie in ties_of(today, parameters):
        inside = [end for end in (tie.first, tie.second) if end.train is not None]
        names = tuple(today.trains[end.train or 0].name for end in inside)
        if (tie.given or tie.kind in ("series", "meet")) and gone.intersection(names):
            first, second, station = minute(tie.first), minute(tie.second), inside[0].station(today)
            what = f"The {tie.kind} of {' and '.join(labels[n] for n in names)} at {station}"
            if first is None or second is None:
                message = f"{what} is gone: a train no longer stops there."
            elif not tie.allows(second - first):
                message = f"{what} changes from {tie.length(today)} to {second - first} min."
            else:
                continue
            yield Fault(tie.kind, message, names, station, inside[0].minute(today))


def _service(today: Case, plan: Case, parameters: Parameters) -> Iterator[Fault]:
    """With other trains, gaps and the service day are counted afresh."""
    labels = train_labels(today, plan)
    for loss in span_losses(today, plan) if parameters.max_span_loss is not None else ():
        if loss.minutes > (parameters.max_span_loss or 0):
            message = (
                f"The service day at {loss.station} loses {loss.minutes} min with "
                f"{labels[loss.train]} as its {loss.end} train, and may lose at most "
                f"{parameters.max_span_loss}."
            )
            yield Fault("service day", message, (loss.train,), loss.station, loss.minute)
    if (most := parameters.max_gap_growth) is not None:
        for gap in growing_gaps(today, plan).iter_rows(named=True):
            if gap["growth"] > most:
                trains = gap["first_train"], gap["second_train"]
                message = (
                    f"The longest wait between {' and '.join(labels[n] for n in trains)} at "
                    f"{gap['station']} is {gap['after']} min, and must be at most "
                    f"{gap['before'] + most}."
                )
                yield Fault("gap", message, trains, gap["station"], gap["minute"])


def _conflicts(today: Case, plan: Case, parameters: Parameters, new: set[str]) -> Iterator[Fault]:
    """Those of a train that is added or has other stops, unless today's is as bad."""
    line = replace(today, stations=with_single_track(Events(today), parameters))
    known = {(c.lead, c.follower, c.start): c for c in existing_conflicts(line, parameters)}
    headings = {train.name: plan.heading_of(train) for train in plan.trains}
    labels = train_labels(today, plan)

    def fault(conflict: Conflict, minute: int) -> Fault:
        names = conflict.lead, conflict.follower
        opposing = headings[conflict.lead] != headings[conflict.follower]
        return clash(today, labels, names, conflict.start, conflict.end, minute, opposing)

    for now in existing_conflicts(replace(line, trains=plan.trains), parameters):
        was = known.get((now.lead, now.follower, now.start))
        as_bad = (
            was and was.departure_gap <= now.departure_gap and was.arrival_gap <= now.arrival_gap
        )
        if new.intersection((now.lead, now.follower)) and not as_bad:
            yield fault(now, now.minute)
    added = headings.keys() - {train.name for train in today.trains}
    for now in _across_days(replace(line, trains=plan.trains), parameters) if added else ():
        if added.intersection((now.lead, now.follower)):
            found = fault(now, now.minute % MINUTES_PER_DAY)
            yield replace(found, message=f"{found.message} One of them is the day before's.")


def _across_days(plan: Case, parameters: Parameters) -> Iterator[Conflict]:
    """The conflicts of one day's trains with the next day's, since the timetable runs daily."""
    # No headway is as long as this, so trains that start later are clear of the day before.
    horizon = max(train.times[-1] for train in plan.trains) + MINUTES_PER_DAY // 4
    early = (train for train in plan.trains if train.times[0] + MINUTES_PER_DAY <= horizon)
    both_days = [*plan.trains, *(shifted(train, MINUTES_PER_DAY) for train in early)]
    # Each train goes by its place here, so that it is told from itself a day later.
    numbered = tuple(replace(train, name=str(place)) for place, train in enumerate(both_days))
    for conflict in existing_conflicts(replace(plan, trains=numbered), parameters):
        lead, follower = int(conflict.lead), int(conflict.follower)
        if (lead < len(plan.trains)) != (follower < len(plan.trains)):
            yield replace(conflict, lead=both_days[lead].name, follower=both_days[follower].name)


def _crowds(today: Case, plan: Case, new: set[str]) -> Iterator[Fault]:
    known, found = (
        {
            (place, frozenset(events.train_name(e) for e, _ in stays)): events.today[stays[-1][0]]
            for place, _, stays in excesses(events, events.today)
        }
        for events in (Events(today), Events(plan))
    )
    labels = train_labels(today, plan)
    for (place, names), minute in found.items():
        if new & names and (place, names) not in known:
            yield crowding(labels, tuple(sorted(names)), plan.stations[place].name, int(minute))
