"""The HTML report: one file that opens offline and prints."""

from collections.abc import Sequence
from itertools import count
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ahsync.analysis.connections import direction_of, interchanges
from ahsync.analysis.passenger_hours import demand_today
from ahsync.analysis.recount import Recount
from ahsync.analysis.result import Result
from ahsync.charts import cities, delays, diagram, gains, hours, shifts, style, travellers
from ahsync.reports import (
    case_tables,
    demand_words,
    limits,
    passenger_side,
    plans,
    railway_tables,
    result_tables,
    summary,
    verdict,
    words,
)

# The printable width of A4 and Letter. Charts are drawn at it, so printing does not cut them.
_WIDTH = 700


def html_report(result: Recount, beside: Sequence[Recount] = ()) -> str:
    """Every direction and transfer station is reported, those optimized for first.

    `beside` are the plans for the table at its head, if there are others than this one.
    """
    case, parameters = result.plan, result.parameters
    on_show = {plans.title_of(plan): plan for plan in beside or [result]}
    return render(
        "report.html",
        result=result,
        case=case,
        plans=on_show,
        glance=verdict.glance(on_show),
        demand=demand_today(result.today, parameters),
        plan_title=plans.title_of(result),
        directions=summary.directions_in_order(case, parameters),
        solved=isinstance(result, Result) and not result.package,
        is_draft=not isinstance(result, Result),
        places=[(direction_of(place.arriving), place) for place in interchanges(case, parameters)],
        limits=limits,
        demand_words=demand_words,
        passenger_side=passenger_side,
        travellers=travellers,
        summary=summary,
        verdict=verdict,
        railway=railway_tables,
        tables=result_tables,
        case_tables=case_tables,
        cities=cities,
        delays=delays,
        diagram=diagram,
        gains=gains,
        hours=hours,
        shifts=shifts,
    )


def render(template: str, **values: Any) -> str:
    """A page that extends page.html. Its `draw` makes a chart that needs no network."""
    numbers = count(1)

    def draw(figure: go.Figure, half: bool = False) -> Markup:
        figure.update_layout(width=_WIDTH, font={"family": "system-ui, sans-serif", "size": 11})
        if half:
            figure.update_layout(width=_WIDTH // 2 - 10, height=260)
        config = style.CONFIG | {"responsive": False}
        name = f"chart-{next(numbers)}"
        return Markup(figure.to_html(config, include_plotlyjs=False, full_html=False, div_id=name))

    environment = Environment(
        loader=PackageLoader("ahsync.reports", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell"] = _cell
    common = {"width": _WIDTH, "plotly": Markup(get_plotlyjs()), "draw": draw, "words": words}
    return environment.get_template(template).render(common | values)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}".rstrip("0").rstrip(".")
    return "" if value is None else str(value)
