"""`ahsync model`: write the whole problem as a file that any solver reads."""

from argparse import Namespace
from pathlib import Path

from ahsync.cli.inputs import read_scenario
from ahsync.cli.terminal import say
from ahsync.domain.errors import refusal
from ahsync.linear.files import SUFFIXES, model_bytes
from ahsync.solving.building import build_model
from ahsync.storage.results import check_writable
from ahsync.tables.atomic import write_file


def run(args: Namespace) -> None:
    model = build_model(*read_scenario(args, lambda: _check_destination(args.out)))
    write_file(args.out, model_bytes(model, args.out.suffix.lower()))
    size = f"{model.nvariables():,} variables and {model.nconstraints():,} constraints"
    say(f"Wrote {args.out}: {size}, with the first objective ({model.objective.doc}).")
    if args.out.suffix.lower() == ".mps":
        say("Not all solvers maximize an MPS file, so it minimizes that objective's negative.")


def _check_destination(out: Path) -> None:
    if out.suffix.lower() not in SUFFIXES or out.is_dir():
        remedy = "Name a file NAME.lp or NAME.mps."
        raise refusal("A model cannot be written there.", remedy, str(out))
    check_writable(out)
