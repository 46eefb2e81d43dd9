"""The one way to show figures that were made earlier: under the origin that they have."""

from collections.abc import Collection
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ahsync.dashboard.state.origin import Origin
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements
from ahsync.reports import limits


def declare(
    workspace: Workspace, origin: Origin, place: DeltaGenerator, varied: Collection[str] = ()
) -> bool:
    """Say where the figures come from that follow the container of this empty `place`.

    The limits that they were made under are shown, and their downloads are named after their plan.
    Unless they are current, which is returned, they are dimmed and marked with their own settings,
    and cannot be downloaded.
    """
    apart = origin.apart_from(workspace.origin, varied)
    in_force = escape(limits.in_force(origin.parameters, varied))
    if apart:
        text = f"<b>These figures are for the earlier settings.</b> {escape(apart)}. {in_force}"
        place.html(f'<div class="outdated" role="status">{text}</div>')
    elif in_force:
        place.html(f'<div class="limits">{in_force}</div>')
    else:
        place.empty()
    st.session_state.outdated = bool(apart)
    elements.name_plan(origin.plan_title)
    return not apart
