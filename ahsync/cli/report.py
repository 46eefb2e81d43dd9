"""`ahsync report`: a result as one HTML file, or as an Excel workbook."""

from argparse import Namespace
from pathlib import Path

from ahsync.analysis.recount import Recount
from ahsync.cli.inputs import collecting
from ahsync.cli.terminal import say
from ahsync.domain.errors import InputError, Problem, refusal
from ahsync.reports.html import html_report
from ahsync.reports.workbook import workbook_bytes
from ahsync.storage.results import check_writable, read_result
from ahsync.tables.atomic import write_file


def run(args: Namespace) -> None:
    problems: list[Problem] = []
    with collecting(problems):
        check_report_destination(args.out)
    with collecting(problems):
        result = read_result(args.result)
    if problems:
        raise InputError(problems)
    write_report(result, args.out)
    say(f"Wrote {args.out}")


def check_report_destination(out: Path) -> None:
    if out.suffix.lower() not in (".html", ".htm", ".xlsx") or out.is_dir():
        remedy = "Name a file NAME.html or NAME.xlsx."
        raise refusal("A report cannot be written there.", remedy, str(out))
    check_writable(out)


def write_report(result: Recount, out: Path) -> None:
    excel = out.suffix.lower() == ".xlsx"
    write_file(out, workbook_bytes(result) if excel else html_report(result).encode())
