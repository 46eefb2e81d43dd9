"""The dashboard. Start it with `ahsync app`."""

from ahsync.dashboard.widgets.frame import navigation
from ahsync.domain.garbage import collect_rarely

collect_rarely()
navigation().run()
