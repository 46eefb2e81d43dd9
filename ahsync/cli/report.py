"""`ahsync report`: a result as one HTML file, or as an Excel workbook."""

from argparse import Namespace

from ahsync.cli.inputs import collecting
from ahsync.cli.terminal import say
from ahsync.domain.errors import InputError, Problem
from ahsync.reports.html import html_report
from ahsync.reports.workbook import workbook_bytes
from ahsync.storage.results import check_writable, read_result
from ahsync.tables.atomic import write_file


def run(args: Namespace) -> None:
    problems: list[Problem] = []
    kind = args.out.suffix.lower()
    if kind not in (".html", ".htm", ".xlsx") or args.out.is_dir():
        remedy = "Name a file NAME.html or NAME.xlsx."
        problems.append(Problem("A report cannot be written there.", remedy, str(args.out)))
    with collecting(problems):
        check_writable(args.out)
    with collecting(problems):
        result = read_result(args.result)
    if problems:
        raise InputError(problems)
    write_file(
        args.out, workbook_bytes(result) if kind == ".xlsx" else html_report(result).encode()
    )
    say(f"Wrote {args.out}")
