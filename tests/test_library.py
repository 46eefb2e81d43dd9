import doctest
from pathlib import Path

import pytest

import ahsync

MANUAL = Path(__file__).parents[1] / "docs/library.md"


def test_the_examples_of_the_manual_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = MANUAL.read_text(encoding="utf-8").replace("```", "\n")
    examples = doctest.DocTestParser().get_doctest(text, {}, MANUAL.name, str(MANUAL), 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert (outcome.failed, outcome.attempted > 10) == (0, True)


@pytest.mark.parametrize("name", ahsync.__all__)
def test_every_public_name_exists_is_typed_and_is_in_the_manual(name):
    assert getattr(ahsync, name).__name__ == name
    assert f"import {name} as {name}\n" in Path(ahsync.__file__).read_text(encoding="utf-8")
    assert f"`{name}" in MANUAL.read_text(encoding="utf-8")
