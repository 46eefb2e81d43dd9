"""Where opposing trains meet on the open line, which tells what a segment's tracks allow."""

from dataclasses import replace

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.domain.case import Station
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Events


def meets(events: Events) -> Ints:
    """A row for each two opposing trains that are on one segment at once.

    It has the segment, and the events at which the down train and the up train enter it.
    """
    entering, time = np.arange(0, len(events.today), 2), events.today
    start, end = events.station[entering], events.station[entering + 1]
    found = [np.empty((0, 3), dtype=np.int64)]
    for segment in range(len(events.case.stations) - 1):
        down = entering[(start == segment) & (end > start)]
        up = entering[(end == segment) & (end < start)]
        one, other = np.nonzero(
            (time[down, None] < time[up + 1]) & (time[up] < time[down + 1, None])
        )
        found.append(np.stack([np.full_like(one, segment), down[one], up[other]], axis=1))
    return np.concatenate(found)


def with_single_track(events: Events, parameters: Parameters) -> tuple[Station, ...]:
    """The line's stations. With `keep_meets`, a segment that has no meet today is single track."""
    stations = events.case.stations
    if not parameters.keep_meets:
        return stations
    has_meet = set(meets(events)[:, 0].tolist())
    return tuple(
        station
        if station.double_track or place in has_meet
        else replace(station, single_track=True)
        for place, station in enumerate(stations)
    )
