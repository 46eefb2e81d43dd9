import doctest
import gc
import subprocess
import sys
from pathlib import Path

import ahsync
from tests.exchange.samples import FLIGHTS, LONG

MANUAL = Path(__file__).parents[1] / "docs/library.md"
FIRST_RELEASE = """
AhsyncError Case Comparison InputError Parameters Point Result Sweep build_model compare
example_case export_timetable frontier import_case read_case read_result solve sweep write_case
write_result
"""


def test_the_examples_of_the_manual_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = MANUAL.read_text(encoding="utf-8").replace("```", "\n")
    examples = doctest.DocTestParser().get_doctest(text, {}, MANUAL.name, str(MANUAL), 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert (outcome.failed, outcome.attempted > 10) == (0, True)


def test_all_that_the_first_release_exported_can_be_imported_and_is_in_the_manual():
    exported = {}
    exec("from ahsync import *", exported)
    assert set(FIRST_RELEASE.split()) <= set(exported)
    manual = MANUAL.read_text(encoding="utf-8")
    assert [name for name in ahsync.__all__ if f"`{name}" not in manual] == []


def test_an_editor_finds_each_name_where_python_does():
    """Names are loaded on first use, so type checkers read a list of imports that never runs."""
    source = Path(ahsync.__file__).read_text(encoding="utf-8")
    as_a_checker_reads_it = {}
    exec(source.replace("if TYPE_CHECKING:", "if True:"), as_a_checker_reads_it)
    for name in ahsync.__all__:
        assert as_a_checker_reads_it[name] is getattr(ahsync, name)


def test_the_library_leaves_the_garbage_collector_alone(tmp_path, monkeypatch):
    calls = []
    for name in ("set_threshold", "disable", "enable", "freeze"):
        monkeypatch.setattr(gc, name, lambda *_, name=name: calls.append(name))
    (tmp_path / "trains.csv").write_text(LONG)
    (tmp_path / "flights.csv").write_text(FLIGHTS)
    case = ahsync.import_case(tmp_path / "trains.csv", tmp_path / "flights.csv", transfer="Airport")
    assert ahsync.solve(case).proven
    assert calls == []


def test_importing_it_loads_none_of_the_slow_libraries():
    """The command line's help, and each worker, would wait for them."""
    script = "import sys, ahsync, ahsync.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"highspy", "plotly", "polars", "pyomo", "scipy", "streamlit"} & set(loaded)
