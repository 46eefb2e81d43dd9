"""`ahsync app`: Streamlit, with defaults that suit private data."""

import ipaddress
import os
import runpy
import socket
import sys
from argparse import Namespace
from importlib import import_module

from ahsync.domain.errors import refusal
from ahsync.storage.examples import bundled, example_case
from ahsync.workers.pool import pool_size

_LOCAL_NAMES = ("localhost", "127.0.0.1", "::1")


def run(args: Namespace) -> None:
    pool_size()  # a bad AHSYNC_WORKERS is better refused here than on every page
    _check_port(args.address, args.port)
    if is_shared(args):
        os.environ["AHSYNC_SHARED"] = "1"
    # Streamlit takes the theme from .streamlit/ beside the script, whatever the current folder.
    sys.argv = ["streamlit", "run", str(bundled("app.py")), *streamlit_flags(args)]
    # Now, or the first visitor would wait for it.
    import_module("ahsync.dashboard.pages.overview")
    example_case()
    runpy.run_module("streamlit", run_name="__main__")


def is_shared(args: Namespace) -> bool:
    """Whether other people can reach the app. Another host name means a proxy."""
    return args.shared or not all(map(_is_loopback, [args.address, *args.allow_host]))


def streamlit_flags(args: Namespace) -> list[str]:
    settings = {
        "server.address": args.address,
        "server.port": args.port,
        "server.headless": "true" if args.no_browser or is_shared(args) else None,
        "server.showEmailPrompt": "false",
        "server.fileWatcherType": "none",
        "client.showErrorDetails": "type" if is_shared(args) else None,  # details name our paths
        "browser.gatherUsageStats": os.environ.get("STREAMLIT_BROWSER_GATHER_USAGE_STATS", "false"),
    }
    if args.address in ("0.0.0.0", "::"):  # or Streamlit asks an outside service for our address
        settings["browser.serverAddress"] = [*args.allow_host, socket.gethostname()][0]
    # A private app lists every scenario, so a web page must not reach it under another name.
    hosts = [*_LOCAL_NAMES, args.address, *args.allow_host]
    if is_shared(args) and not args.allow_host:
        hosts = ["*"]
    flags = [f"--{name}={value}" for name, value in settings.items() if value is not None]
    return flags + [f"--server.allowedHosts={host}" for host in dict.fromkeys(hosts)]


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"


def _check_port(address: str, port: int | None) -> None:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        socket.create_server((address, port or 0), family=family).close()
    except (OSError, OverflowError, TypeError) as error:
        place = f"{address}, port {port}" if port else address
        remedy = "Choose another --port or --address."
        raise refusal(f"The app cannot listen on {place}: {error}.", remedy) from error
