"""Run the tests with the oldest release of each dependency that pyproject.toml admits.

    python3 .ci/oldest.py [--venv FOLDER] [ARGUMENTS FOR PYTEST]

CI installs the recent releases of pins.txt, so only this script tests our lower bounds.
"""

import argparse
import os
import re
import subprocess
import sys
import tomllib
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
_LOWER_BOUND = re.compile(r"(?P<name>[\w.-]+)>=(?P<version>[\w.]+)[^;]*(?P<marker>;.*)?")


def oldest_releases() -> list[str]:
    """Each requirement of the package and of its tests, pinned to its lower bound."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    pins = []
    for requirement in (*project["dependencies"], *extras["dask"], *extras["test"]):
        if requirement.startswith(f"{project['name']}["):
            continue
        bound = _LOWER_BOUND.fullmatch(requirement)
        if bound is None:
            sys.exit(f"{requirement} has no lower bound. Give it one in pyproject.toml, with >=.")
        pins.append(f"{bound['name']}=={bound['version']}{bound['marker'] or ''}")
    return pins


def run_tests(folder: Path, pytest_arguments: list[str]) -> int:
    """Install into a virtual environment in this folder, and return the exit code of the tests."""
    venv.create(folder, with_pip=True)
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    pins = oldest_releases()
    print("Installing", ", ".join(pins), flush=True)
    install = [python, "-m", "pip", "install", "--quiet", "--no-compile", *pins, "-e", ".[test]"]
    if subprocess.run(install, cwd=ROOT, check=False).returncode:
        sys.exit("The oldest releases cannot be installed together. Raise the bound named above.")
    tests = [python, "-m", "pytest", *pytest_arguments]
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process would compile them anew
    return subprocess.run(tests, cwd=ROOT, check=False).returncode


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0], allow_abbrev=False)
    parser.add_argument("--venv", type=Path, help="keep the environment here, for the next run")
    arguments, for_pytest = parser.parse_known_args()
    with TemporaryDirectory() as scratch:
        sys.exit(run_tests((arguments.venv or Path(scratch)).resolve(), for_pytest))
