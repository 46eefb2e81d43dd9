"""How the answer depends on the parameters, and the price of the gain."""

from ahsync.dashboard.pages import sensitivity
from ahsync.dashboard.widgets import elements, frame

workspace = frame.open_page("sensitivity")
elements.tabs(
    "sweep",
    workspace,
    {
        "Window width": sensitivity.window,
        "Business and leisure": sensitivity.weights,
        "Any two parameters": sensitivity.pair,
        "Gain against trains moved": sensitivity.trains_frontier,
        "Gain against coverage": sensitivity.coverage_frontier,
    },
)
