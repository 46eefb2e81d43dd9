"""How the answer depends on the parameters, and the price of the gain."""

from functools import partial

from ahsync.dashboard.pages import sensitivity
from ahsync.dashboard.widgets import elements, frame

SWEEPS = {
    "Window width": sensitivity.window,
    "Business and leisure": sensitivity.weights,
    "Any two parameters": sensitivity.pair,
    "Gain against trains moved": sensitivity.trains_frontier,
    "Gain against coverage": sensitivity.coverage_frontier,
    "Gain against extra stops": sensitivity.stops_frontier,
}

with frame.page("sensitivity") as workspace:
    elements.tabs("sweep", {name: partial(view, workspace) for name, view in SWEEPS.items()})
