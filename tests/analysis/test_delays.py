import numpy as np
import pytest

from ahsync.analysis.connections import find_connections
from ahsync.domain.parameters import Parameters
from tests.builders import case, flight, train

DRAWS = 200_000
FEEDER = train("feeder", "A 8:00, B 8:30-8:32, C 9:00")
FLIGHTS = [
    *(flight(f"D{minute}", f"9:{minute}") for minute in (30, 32, 38, 59)),
    *(flight(f"A{minute}", f"7:{minute}", arriving=True) for minute in (47, 40, 10)),
]


def simulate(rng, mean, observed):
    if mean is None:
        return np.maximum(rng.choice(observed or [0], DRAWS), 0)
    return rng.geometric(1 / (1 + mean), DRAWS) - 1


@pytest.mark.parametrize(
    ("train_mean", "flight_mean", "observed"),
    [
        (3, None, ()),
        (3, 12.5, ()),
        (0.5, None, (-5, 0, 0, 3, 12, 90)),
        (None, 4, (50,)),
        (0, 0, ()),
    ],
)
def test_the_chances_agree_with_a_simulation(train_mean, flight_mean, observed):
    rng = np.random.default_rng(2020)
    trains, flights = simulate(rng, train_mean, ()), simulate(rng, flight_mean, observed)
    parameters = Parameters(train_delay=train_mean, flight_delay=flight_mean)
    links = find_connections(case([FEEDER], FLIGHTS, flight_delays=observed), parameters)
    assert len(links) == len(FLIGHTS)
    for link in links:
        if link.flight.arriving:
            holds = (link.minute + trains) - (link.flight.time + flights) >= 45
        else:
            holds = (link.flight.time + flights) - (link.minute + trains) >= 60
        assert link.chance == pytest.approx(holds.mean(), abs=0.005)
