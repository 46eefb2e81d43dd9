"""`--solver` and `ahsync model`."""

import os
import shutil
import subprocess
import sys

import highspy
import pytest

from ahsync import example_case, read_result, solve
from ahsync.cli import main


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.skipif(not shutil.which("cbc"), reason="CBC is not installed")
@pytest.mark.parametrize("flags", ["", "--priority passengers --move-price 0 --riders-per-train 1"])
def test_cbc_proves_what_our_search_does(flags):
    assert main(f"solve tiny {flags} --solver cbc --out result".split()) == 0
    theirs = read_result("result")
    ours = solve(example_case("tiny"), theirs.parameters)
    assert [(s.value, s.status) for s in theirs.stages] == [
        (s.value, "optimal") for s in ours.stages
    ]
    assert theirs.plan != theirs.today


def test_an_unknown_solver_is_refused_and_nothing_is_written(capsys, tmp_path):
    assert main(["solve", "tiny", "--solver", "nope", "--out", "result"]) == 1
    assert "Pyomo knows no solver named 'nope'" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("name", "window", "best"), [("a.lp", 30, 3), ("b.MPS", 0, -2)])
def test_the_model_is_written_with_its_parameters(name, window, best, tmp_path):
    assert main(f"model tiny --window {window} --out {name}".split()) == 0
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str((tmp_path / name).rename(name.lower())))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(best)
    assert "arrival(F1,Airport)" in (tmp_path / name.lower()).read_text()


@pytest.mark.parametrize(
    ("name", "command", "best"),
    [
        ("a.lp", "cbc a.lp solve solution out", "Optimal - objective value 3.0"),
        ("a.mps", "cbc a.mps solve solution out", "Optimal - objective value -3.0"),
        ("a.lp", "glpsol --lp a.lp --output out", "= 3 (MAXimum)"),
        ("a.mps", "glpsol --freemps a.mps --output out", "= -3 (MINimum)"),
    ],
)
def test_other_solvers_read_the_files_rightly(name, command, best, tmp_path):
    if not shutil.which(program := command.split()[0]):
        pytest.skip(f"{program} is not installed")
    assert main(["model", "tiny", "--out", name]) == 0
    subprocess.run(command.split(), check=True)
    assert best in (tmp_path / "out").read_text()


def test_a_model_file_of_another_kind_is_refused(capsys, tmp_path):
    assert main(["model", "tiny", "--out", "model.txt"]) == 1
    assert "NAME.lp or NAME.mps" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("model tiny --out a.lp", "The model cannot be written to the temporary folder"),
        ("solve tiny --solver cbc --out result", "The solver cbc could not be run"),
    ],
)
def test_a_disk_that_takes_no_more_is_explained(command, said, tmp_path):
    resource = pytest.importorskip("resource")
    if "cbc" in command and not shutil.which("cbc"):
        pytest.skip("CBC is not installed")
    done = subprocess.run(
        [sys.executable, "-m", "ahsync", *command.split()],
        # Or the worker would cache modules that the limit cuts short, and break later tests.
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert f"{said}: File too large." in done.stderr
    assert "Errno" not in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_any_other_error_of_the_system_gets_a_sentence(monkeypatch, capsys):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("ahsync.cli.model.say", full)
    assert main(["model", "tiny", "--out", "a.lp"]) == 1
    assert "could not finish: No space left on device. Check" in capsys.readouterr().err
