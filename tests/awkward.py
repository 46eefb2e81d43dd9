"""The tiny example under names that a page, a chart or a spreadsheet could mistake for code."""

from dataclasses import replace

from ahsync.storage.examples import example_case

TAG, IMAGE, FORMULA, CHINESE = "<img src=x>", "![a](b)", "=1+1", "上海"


def awkward_case():
    tiny = example_case("tiny")
    stations = {"City": IMAGE, "Airport": TAG, "Coast": FORMULA}
    trains = {"F1": FORMULA, "X2": IMAGE, "F3": TAG}
    cities = [TAG, CHINESE, FORMULA, "</script><img src=x>"]
    return replace(
        tiny,
        name=f"{TAG} {IMAGE}",
        synthetic=False,
        transfer_station=TAG,
        stations=tuple(replace(s, name=stations[s.name]) for s in tiny.stations),
        trains=tuple(
            replace(
                train,
                name=trains[train.name],
                calls=tuple(replace(c, station=stations[c.station]) for c in train.calls),
            )
            for train in tiny.trains
        ),
        flights=tuple(replace(f, cities=(c,)) for f, c in zip(tiny.flights, cities, strict=True)),
    )
