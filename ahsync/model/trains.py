"""Each train's own times: running, dwell and window (equations 6-15)."""

from dataclasses import dataclass

from ahsync.highs import Expression, Model
from ahsync.timetable.runs import Run


@dataclass(frozen=True)
class Path:
    """A train in the model: each event's time, and its distance from today's."""

    run: Run
    times: list[Expression]
    moves: list[Expression]

    @property
    def shift(self) -> Expression:
        """Equation 30."""
        return (self.moves[0] + self.moves[-1]) / 2


def add_times(model: Model, run: Run) -> Path:
    """Equations 10-15, as bounds that the run has already passed on to every event.

    A time is today's plus a delay less an advance. Times need not be integers: with the binaries
    fixed, only differences of times are constrained, so a vertex is integral.
    """
    path = Path(run, [], [])
    for event, today in enumerate(run.times):
        if event and event % 2 == 0 and run.steps[event - 1] == (0, 0):
            path.times.append(path.times[-1])
            path.moves.append(0)
            continue
        earliest, latest = run.earliest[event], run.latest[event]
        nearest = min(max(today, earliest), latest)
        time, move = nearest, abs(nearest - today)
        for sign, room in ((1, latest - nearest), (-1, nearest - earliest)):
            if room:
                distance = model.amount.add()
                distance.setub(room)
                time, move = time + sign * distance, move + distance
        path.times.append(time)
        path.moves.append(move)
    return path


def add_running_and_dwell(model: Model, path: Path) -> None:
    """Equations 6-9. A pass has one variable for its arrival and departure, so it needs no row."""
    for event, (least, most) in enumerate(path.run.steps):
        if event % 2 == 0 or most:
            require(model, least, path.times[event + 1] - path.times[event], most)


def add_longest_journey(model: Model, path: Path) -> None:
    if path.run.longest_journey is not None:
        require(model, None, path.times[-1] - path.times[0], path.run.longest_journey)


def require(model: Model, least: float | None, body: Expression, most: float | None) -> None:
    """Add a row. Fixed times can leave a row with no variable, which Pyomo would refuse."""
    is_number = isinstance(body, int | float)
    if not is_number or (least is not None and body < least) or (most is not None and body > most):
        model.rows.add((least, body + model.zero if is_number else body, most))
