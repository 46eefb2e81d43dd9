"""What delays do to the connections, and what planning for them gives up and gains."""

from ahsync.dashboard.pages import robustness
from ahsync.dashboard.widgets import frame

workspace = frame.open_page("robustness")
robustness.delays(workspace)
direction = robustness.today_or_stop(workspace)
robustness.assumptions(workspace)
plans = robustness.plans_or_stop(workspace)
robustness.trade(workspace, plans, direction)
robustness.fragile(plans, direction)
