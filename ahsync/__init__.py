"""Find which moves, extra stops and extra trains would make a railway line meet more flights.

The names here are the public library. Each is imported on first use, so that the command line
and the worker processes load only what they need.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ahsync.analysis.comparison import Comparison as Comparison
    from ahsync.analysis.result import Result as Result
    from ahsync.asking.option import Option as Option
    from ahsync.asking.options import Options as Options
    from ahsync.asking.options import options as options
    from ahsync.completion.draft import compare as compare
    from ahsync.domain.case import Case as Case
    from ahsync.domain.errors import AhsyncError as AhsyncError
    from ahsync.domain.errors import InputError as InputError
    from ahsync.domain.parameters import Parameters as Parameters
    from ahsync.exchange.exporter import export_timetable as export_timetable
    from ahsync.exchange.files import import_case as import_case
    from ahsync.exchange.files import import_riders as import_riders
    from ahsync.solving.building import build_model as build_model
    from ahsync.solving.solve import solve as solve
    from ahsync.storage.case.folder import read_case as read_case
    from ahsync.storage.case.folder import write_case as write_case
    from ahsync.storage.examples import example_case as example_case
    from ahsync.storage.results import read_result as read_result
    from ahsync.storage.results import write_result as write_result
    from ahsync.sweeps.api import Sweep as Sweep
    from ahsync.sweeps.api import frontier as frontier
    from ahsync.sweeps.api import sweep as sweep
    from ahsync.sweeps.points import Point as Point
else:
    _HOMES = {
        "AhsyncError": "domain.errors",
        "Case": "domain.case",
        "Comparison": "analysis.comparison",
        "InputError": "domain.errors",
        "Option": "asking.option",
        "Options": "asking.options",
        "Parameters": "domain.parameters",
        "Point": "sweeps.points",
        "Result": "analysis.result",
        "Sweep": "sweeps.api",
        "build_model": "solving.building",
        "compare": "completion.draft",
        "example_case": "storage.examples",
        "export_timetable": "exchange.exporter",
        "frontier": "sweeps.api",
        "import_case": "exchange.files",
        "import_riders": "exchange.files",
        "options": "asking.options",
        "read_case": "storage.case.folder",
        "read_result": "storage.results",
        "solve": "solving.solve",
        "sweep": "sweeps.api",
        "write_case": "storage.case.folder",
        "write_result": "storage.results",
    }
    __all__ = list(_HOMES)

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'ahsync' has no attribute {name!r}")
        return getattr(import_module(f"ahsync.{_HOMES[name]}"), name)

    def __dir__():
        return __all__
