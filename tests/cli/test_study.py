"""The manual's worked study: its commands run, and print what it quotes."""

import re
import shlex
import shutil
from pathlib import Path

from ahsync.cli import main

STUDY = Path(__file__).parents[2] / "docs/study.md"
FILES = (
    "gtfs/caltrain-2018.zip",
    "flights/sfo-2019-10-02.csv",
    "riders/caltrain-2019-by-train.csv",
)


def test_the_study_prints_what_it_quotes(shared, tmp_path, monkeypatch, capsys):
    for name in FILES:
        shutil.copy(shared / "raw" / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "400")
    text = STUDY.read_text(encoding="utf-8")
    everything = ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        lines = block.replace("\\\n", "").splitlines()
        if language == "sh":
            assert [main(shlex.split(line)[1:]) for line in lines] == [0] * len(lines)
            printed = " ".join("".join(capsys.readouterr()).split())
            everything += printed
        else:
            assert [line for line in lines if line.removesuffix(" ...") not in printed] == []
    savings = re.findall(r"^\| \d \|.*?\| (.*?) \|", text, re.MULTILINE)
    assert len(savings) == 5
    assert [saving for saving in savings if saving not in everything] == []
