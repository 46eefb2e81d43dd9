"""Whatever befalls a valid file, the outcome is a sound case or an error of ours."""

import random
from functools import cache

import pytest

from ahsync.domain.errors import InputError
from ahsync.domain.parameters import Parameters
from ahsync.exchange.request import Source
from ahsync.exchange.write.gtfs.export import export_feed
from ahsync.solving.solve import solve
from ahsync.storage.case.folder import read_case_files, template_files
from ahsync.storage.case.writer import case_files
from ahsync.storage.examples import example_case
from ahsync.storage.results import read_snapshot, snapshot_bytes
from ahsync.tables.archive import unzip, zip_files
from tests import builders
from tests.exchange.samples import (
    EVERY_20,
    LINE,
    LONG,
    TRIPS,
    WIDE,
    feed_files,
    imported,
    result_of,
    ssim,
)
from tests.exchange.test_flights import BTS
from tests.exchange.test_printed_tables import HALVES
from tests.exchange.test_ssim import THROUGH
from tests.exchange.test_tables import WIDE_FORMS, transposed
from tests.tables.samples import mutated, workbook

ROUNDS = 200
WEEKLY = (
    b"flight,departure,destination,days,valid_to,codeshare\nA1,8:45,X,135,2024-09-01,\n"
    b"B2,8:45,X,3,,Y\n"
)


def one_mutated(files, rng):
    name = rng.choice(sorted(files))
    return files | {name: mutated(files[name], rng)}


def rezipped(files, rng):
    """Mostly the contents are damaged, and sometimes the zip itself."""
    return (
        zip_files(one_mutated(files, rng)) if rng.random() < 0.8 else mutated(zip_files(files), rng)
    )


@cache
def snapshot_files():
    return unzip(snapshot_bytes(solve(example_case("tiny"), Parameters())), "snapshot.zip")


@cache
def workbook_files():
    rows = [line.split(",") for line in WIDE.splitlines()]
    return unzip(workbook({"Times": rows}, ["A3:A4"]), "book.xlsx")


def case_folder(rng):
    case, _ = builders.random_scenario(rng.randrange(9), extended=True)
    files = rng.choice([case_files(case), template_files()])
    return read_case_files({"case.zip": rezipped(files, rng)})


def gtfs(rng):
    data = rezipped(feed_files(TRIPS | {"farm": "F 14:00, A 14:15"}, frequencies=EVERY_20), rng)
    case = imported(data, options=LINE)
    export_feed(Source(data, "feed.zip"), result_of(case))
    return case


def wide_table(rng):
    text = rng.choice([str, transposed])(rng.choice([*WIDE_FORMS.values(), *HALVES.values()]))
    return imported(mutated(text.encode(), rng))


def flight_file(data, airport):
    return lambda rng: imported(LONG, mutated(data, rng), airport)


READERS = {
    "case folder": case_folder,
    "snapshot": lambda rng: read_snapshot(rezipped(snapshot_files(), rng), "snapshot.zip").plan,
    "GTFS": gtfs,
    "long table": lambda rng: imported(mutated(LONG.encode(), rng)),
    "wide table": wide_table,
    "xlsx": lambda rng: imported(rezipped(workbook_files(), rng)),
    "BTS": flight_file(BTS.encode(), {"airport": "SFO", "date": "2019-10-02"}),
    "weekly list": flight_file(WEEKLY, {"date": "2024-03-06"}),
    "SSIM": flight_file(ssim(*THROUGH).encode(), {"airport": "CDG", "date": "2024-03-06"}),
}


def assert_sound(case):
    assert case.feeders
    assert case.flights
    assert len({train.name for train in case.trains}) == len(case.trains)
    for train in case.trains:
        assert train.calls[0].arrival is None is train.calls[-1].departure
        assert len(train.times) >= 2
        assert list(train.times) == sorted(train.times)
        places = [case.position[call.station] for call in train.calls]
        assert sorted(set(places)) in (places, places[::-1])
    assert read_case_files(case_files(case)) == case


@pytest.mark.parametrize("kind", READERS)
def test_a_mutated_file_gives_a_sound_case_or_our_error(kind):
    refused = 0
    for seed in range(ROUNDS):
        try:
            case = READERS[kind](random.Random(seed))
        except InputError:
            refused += 1
        else:
            assert_sound(case)
    assert 0 < refused < ROUNDS
