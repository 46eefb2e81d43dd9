"""What a timetable costs the railway, in sentences. What does not change is not mentioned."""

from collections.abc import Iterator
from dataclasses import replace

from ahsync.analysis.closeness import closer_pairs
from ahsync.analysis.cost import count_trainsets, shortest_turn, span_losses
from ahsync.analysis.night_trains import night_trains
from ahsync.analysis.recount import Recount
from ahsync.analysis.result import Result
from ahsync.domain.case import Heading
from ahsync.domain.clock import clock
from ahsync.reports.words import counted, heading_names
from ahsync.tables.findings import some

_STOPS_NAMED = 3  # the table of extra stops has them all
_NIGHT_TRAINS_NAMED = 3


def costs(result: Recount) -> Iterator[str]:
    cost = result.cost
    if result.after.moved_trains:
        yield _moves(result)
    yield from _extra_stops(result)
    if cost.longer_journeys:
        yield (
            f"The journey gets longer for {counted(cost.longer_journeys, 'train')}: by "
            f"{cost.total_journey_growth:,} min in total, "
            f"and {cost.largest_journey_growth} at most."
        )
    yield from _trainsets(result)
    yield from night_flags(result)
    yield from service_costs(result)


def service_costs(result: Recount) -> Iterator[str]:
    """What a change does to the regular service: its gaps, series, stops, day and meets."""
    cost = result.cost
    for gap in result.gaps.head(1).iter_rows(named=True):
        yield (
            f"The gap in service that grows most goes from {gap['before']} to {gap['after']} min: "
            f"at {_platform(result, gap['station'], gap['heading'])}, after train "
            f"{result.train_labels[gap['first_train']]} at {clock(gap['minute'])}."
        )
    if cost.broken_series:
        yield f"It breaks {cost.broken_series:,} of {cost.series:,} clock-face series."
    if cost.shorter_stops:
        stops = counted(cost.shorter_stops, "stop")
        yield f"It shortens {stops}, by up to {cost.largest_stop_cut} min."
    for loss in span_losses(result.today, result.plan)[:1]:
        yield (
            f"The service day shrinks most at {_platform(result, loss.station, loss.heading)}: the "
            f"{loss.end} train leaves {loss.minutes} min "
            f"{'later' if loss.end == 'first' else 'earlier'}, at {clock(loss.minute)}."
        )
    if cost.closer_pairs:
        pair = closer_pairs(result.today, result.plan, result.parameters)[0]
        yield (
            f"It brings {counted(cost.closer_pairs, 'pair')} of trains closer together, to under "
            f"the headway. The closest are {pair.first} and {pair.second} at {pair.station}: "
            f"{pair.after} min apart at {clock(pair.minute)}, and {pair.before} min today."
        )
    if cost.moved_meets:
        yield (
            f"It moves {counted(cost.moved_meets, 'meet')} of opposing trains to a segment that "
            "has none today, and may be single track. Mark the line's single and double track in "
            "its table of stations, or solve under the operable rules, which allow meets only "
            "where trains meet today."
        )


def night_flags(result: Recount) -> Iterator[str]:
    """A sentence for each new or moved train that runs deep in the night, up to a few."""
    flagged = night_trains(result.today, result.plan, result.parameters)
    for train, station, minute, _, night in flagged[:_NIGHT_TRAINS_NAMED]:
        yield (
            f"Train {result.train_labels[train]} runs in the middle of the night: it is at "
            f"{station} at {clock(minute)}, where no train runs today between "
            f"{clock(night.begins)} and {clock(night.ends)}. The line may be closed for work then."
        )
    if (more := len(flagged) - _NIGHT_TRAINS_NAMED) > 0:
        yield f"It has {counted(more, 'more train')} in the middle of the night."


def _moves(result: Recount) -> str:
    largest, half = result.cost.largest_move, result.parameters.window // 2
    text = (
        f"It moves {result.after.moved_trains:,} of {counted(len(result.today.trains), 'train')}. "
        f"The largest move of any time is {largest} min."
    )
    if isinstance(result, Result) and largest > half:
        text += (
            f" The window holds only a train's start and end to {half} min: between them, it may "
            "run slower or stop longer."
        )
    return text


def _extra_stops(result: Recount) -> Iterator[str]:
    for row in result.extra_stops.head(_STOPS_NAMED).iter_rows(named=True):
        yield (
            f"Train {result.train_labels[row['train']]} now stops at {row['station']} at "
            f"{clock(row['arrival'])}. It connects with {_connecting(row)}, and adds "
            f"{_named(row['cities'], 'city')}. Through passengers "
            f"{'gain' if row['minutes_lost'] < 0 else 'lose'} {abs(row['minutes_lost'])} min."
        )
    if (more := result.cost.extra_stops - _STOPS_NAMED) > 0:
        yield f"It makes {counted(more, 'more extra stop')}."


def _connecting(stop: dict[str, list[str]]) -> str:
    kinds = {"departing flight": "flights", "arriving flight": "arriving_flights"}
    parts = [
        f"{_named(stop[key], noun)}, {len(stop[f'new_{key}']) or 'none'} of them unserved today"
        for noun, key in kinds.items()
        if stop[key]
    ]
    return ", and with ".join(parts) or "no flight"


def _named(names: list[str], noun: str) -> str:
    return f"{counted(len(names), noun)} ({some(names)})" if names else f"no {noun}"


def _platform(result: Recount, station: str, heading: Heading) -> str:
    return f"{station} {heading_names(result.today)[heading].replace('Towards', 'towards', 1)}"


def _trainsets(result: Recount) -> Iterator[str]:
    cost, today, turn = result.cost, result.today, shortest_turn(result.parameters)
    if cost.trainsets_after != cost.trainsets_before:
        text = (
            f"The trainsets needed go from {cost.trainsets_before:,} to {cost.trainsets_after:,}, "
            f"with turnarounds of {turn} min."
        )
        if len(today.headings) == 1:
            text += " The case has one direction only, so return trips are not seen."
        elif entering := sum(bool(train.comes_from) for train in today.trains):
            text += f" Each train from beyond the line counts as one, and there are {entering:,}."
        yield text
    # A longer turnaround is not stricter: a shorter one of today's is then taken for none.
    usual = replace(result.parameters, min_turnaround=None)
    if turn > shortest_turn(usual):
        before, after = (count_trainsets(case, usual) for case in (today, result.plan))
        if after > before:
            yield (
                f"If trains can turn in {shortest_turn(usual)} min, today needs {before:,} "
                f"trainsets and this timetable {after:,}. Today's turnarounds of under {turn} min "
                "are kept only if they are given as links."
            )
