"""What we assume about passengers where nobody has counted them, and how far off that may be."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple, Self

from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters

# Ingvardson et al. (2018) found 43% of riders timing their arrival at a 5-minute headway, and 93%
# at 60 minutes.
_TIMED_SHARES = 0.4, 0.95
OF_RIDERS_ONLY = ("riders_per_train", "timed_share")


@dataclass(frozen=True)
class Assumptions:
    """The parameters that describe passengers. A range may take them beyond the sliders' ends."""

    travellers_per_flight: float
    riders_per_train: float
    timed_share: float
    show_up_spread: int | None
    longest_wait: int
    elastic_demand: bool

    @classmethod
    def of(cls, parameters: Parameters) -> Self:
        return cls(**{field.name: getattr(parameters, field.name) for field in fields(cls)})


class Range(NamedTuple):
    """The low and the high value of one assumption."""

    assumption: str
    low: float
    high: float


def ranges_of(case: Case, assumed: Assumptions) -> list[Range]:
    """The range of each assumption that the case's own data does not replace."""
    ranges = []
    if not travellers_are_counted(case, assumed):
        travellers = assumed.travellers_per_flight
        ranges.append(Range("travellers_per_flight", travellers * 2 / 3, travellers * 3 / 2))
    if len(counted_trains(case)) < len(case.trains):
        riders = assumed.riders_per_train
        ranges.append(Range("riders_per_train", riders / 2, riders * 2))
    shares = *_TIMED_SHARES, assumed.timed_share
    ranges.append(Range("timed_share", min(shares), max(shares)))
    if (spread := assumed.show_up_spread) is not None and case.departures and not case.show_up:
        ranges.append(Range("show_up_spread", round(spread * 2 / 3), round(spread * 4 / 3)))
    wait = assumed.longest_wait
    ranges.append(Range("longest_wait", round(wait * 2 / 3), round(wait * 3 / 2)))
    return ranges


def defaults_for(case: Case, usual: Parameters | None = None) -> Parameters:
    """The usual parameters, but with the travellers per flight that a case's counts come to."""
    usual = usual or Parameters()
    # A caller's own check of its arguments says so if this is no case.
    counted = getattr(case, "travellers_per_flight", None)
    return usual if counted is None else replace(usual, travellers_per_flight=counted)


def travellers_are_counted(case: Case, assumed: Assumptions | Parameters) -> bool:
    """Whether the travellers for each flight are those that the case's counts come to."""
    return assumed.travellers_per_flight == case.travellers_per_flight


def counted_trains(case: Case) -> set[str]:
    return {count.train for count in case.riders}
