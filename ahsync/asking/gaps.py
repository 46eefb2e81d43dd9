"""Who has no usable train through the day, and which option gives them one."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ahsync.asking.option import Option
from ahsync.demand.demand import Demand
from ahsync.domain.arrays import Floats
from ahsync.rules.events import Events

SLOT_MINUTES = 30


def gaps_closed(demand: Demand, options: Sequence[Option]) -> pl.DataFrame:
    """Today's travellers with no usable train, by the `minute` at which their half hour begins.

    `option` is the place of the first option whose timetable gives them one, or null if none does.
    """
    plans, parts = [Events(option.plan) for option in options], []
    for group in demand.travellers:
        people = np.outer(group.origins.share, group.people)  # by station and deadline
        is_waiting = group.todays_choices.wait >= group.loss.longest
        slot = group.sign * group.deadlines // SLOT_MINUTES * SLOT_MINUTES
        by_option: dict[int | None, Floats] = {}
        for number, plan in enumerate(plans):
            is_served = group.choices(group.rides(plan), plan.today).wait < group.loss.longest
            by_option[number] = (people * (is_waiting & is_served)).sum(axis=0)
            is_waiting = is_waiting & ~is_served
        by_option[None] = (people * is_waiting).sum(axis=0)
        for option, travellers in by_option.items():
            rows = pl.DataFrame({"minute": slot, "travellers": travellers})
            parts.append(rows.with_columns(option=pl.lit(option, pl.Int64)))
    sums = pl.concat(parts).group_by("option", "minute").agg(pl.col("travellers").sum())
    return sums.filter(pl.col("travellers") > 0).sort("option", "minute", nulls_last=True)
