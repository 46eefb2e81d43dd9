"""What delays do to the connections, and what planning for them gives up and gains."""

from ahsync.dashboard.pages import robustness
from ahsync.dashboard.widgets import frame

with frame.page("robustness") as workspace:
    robustness.delays(workspace)
    if direction := robustness.today(workspace):
        robustness.assumptions(workspace)
        if plans := robustness.plans(workspace):
            robustness.trade(workspace, plans, direction)
            robustness.fragile(plans, direction)
