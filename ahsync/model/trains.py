"""Each train's own times: running, dwell and window (equations 6-15)."""

from dataclasses import dataclass
from functools import cached_property

from ahsync.model.highs import Expression, Model
from ahsync.rules.runs import Run


@dataclass(frozen=True)
class Path:
    """A train in the model, with a variable or a fixed number for each event."""

    model: Model
    run: Run
    times: list[Expression]

    @cached_property
    def moves(self) -> list[Expression]:
        """Each event's distance from today's time, where it is minimized or capped."""
        return [self._move(event) for event in range(len(self.times))]

    @property
    def shift(self) -> Expression:
        """Equation 30."""
        return (self.moves[0] + self.moves[-1]) / 2

    def _move(self, event: int) -> Expression:
        time, today = self.times[event], self.run.times[event]
        if _leaves_a_pass(self.run, event):
            return 0
        if self.run.earliest[event] >= today:
            return time - today
        if self.run.latest[event] <= today:
            return today - time
        delay = self.model.amount.add()
        require(self.model, None, time - delay, today)
        return 2 * delay - time + today


def add_times(model: Model, run: Run) -> Path:
    """Equations 10-15, as bounds that the run has already passed on to every event.

    Times need not be integers: with the binaries fixed, only differences of times are
    constrained, so a vertex is integral.
    """
    times: list[Expression] = []
    for event, (earliest, latest) in enumerate(zip(run.earliest, run.latest, strict=True)):
        if _leaves_a_pass(run, event):
            times.append(times[-1])
        elif earliest == latest:
            times.append(earliest)
        else:
            times.append(model.amount.add())
            times[-1].bounds = earliest, latest
    return Path(model, run, times)


def _leaves_a_pass(run: Run, event: int) -> bool:
    return event > 0 and event % 2 == 0 and run.steps[event - 1] == (0, 0)


def add_running_and_dwell(model: Model, path: Path) -> None:
    """Equations 6-9. A pass has one variable for its arrival and departure, so it needs no row."""
    for event, (least, most) in enumerate(path.run.steps):
        if not _leaves_a_pass(path.run, event + 1):
            require(model, least, path.times[event + 1] - path.times[event], most)


def add_longest_journey(model: Model, path: Path) -> None:
    if path.run.longest_journey is not None:
        require(model, None, path.times[-1] - path.times[0], path.run.longest_journey)


def require(model: Model, least: float | None, body: Expression, most: float | None) -> None:
    """Add a row. Fixed times can leave a row with no variable, which Pyomo would refuse."""
    is_number = isinstance(body, int | float)
    if not is_number or (least is not None and body < least) or (most is not None and body > most):
        model.rows.add((least, body + model.zero if is_number else body, most))
