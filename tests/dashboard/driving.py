"""Working a page without a browser, through Streamlit's AppTest."""

import re
import time
from html import unescape
from unittest.mock import patch

import streamlit


def checked(app):
    assert not app.exception
    return app


def press(app, label):
    """Press a button, and wait for the solves and sweeps that it starts."""
    buttons = sorted(app.button, key=lambda button: button.label != label)
    return settled(next(each for each in buttons if each.label.startswith(label)).click().run())


def settled(app):
    checked(app)
    workspace = app.session_state.workspace
    while any(not job.done() for job in workspace.solves.jobs.values()) or any(
        sweep.running for sweep in workspace.sweeps.values()
    ):
        time.sleep(0.02)
    return checked(app.run())


def tab(app, key, name):
    app.session_state[key] = name
    return checked(app.run())


def figures(app):
    """The cards, and the chosen plan's column without its changes from today."""
    table = " ".join(element.proto.body for element in app.get("html"))
    chosen = re.findall(r'scope="row">([^<,]+).*?chosen[^>]*>([^<(]*[^<( ])', table)
    return {metric.label: metric.value for metric in app.metric} | dict(chosen)


def text(app):
    kinds = (
        app.header,
        app.subheader,
        app.markdown,
        app.caption,
        app.error,
        app.info,
        app.success,
        app.warning,
    )
    return " ".join(element.value for kind in kinds for element in kind).replace("\\", "")


def upload(app, files):
    uploads = [(name, data, "text/plain") for name, data in files.items()]
    return checked(app.file_uploader[0].set_value(uploads).run())


def html(app):
    return unescape(" ".join(element.proto.body for element in app.get("html")))


def downloads(draw):
    """The files that a drawing of a page offers: by its name, the function that makes each."""
    with patch("streamlit.download_button", wraps=streamlit.download_button) as button:
        draw()
    return {call.args[2]: call.args[1] for call in button.call_args_list}
