"""The command line. `parser` declares the commands, and each has a module that runs it."""

import io
import os
import sys
from collections.abc import Sequence

from ahsync.cli.parser import build_parser
from ahsync.cli.terminal import complain
from ahsync.domain.errors import AhsyncError
from ahsync.domain.garbage import collect_rarely


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. With no arguments given, this is the program, and takes the process's."""
    if argv is None:
        collect_rarely()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # for terminals that cannot show Chinese
    args = build_parser().parse_args(argv)
    try:
        args.run(args)
    except KeyboardInterrupt:
        complain("Interrupted.")
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except AhsyncError as error:
        complain(str(error))
        return 1
    except OSError as error:
        complain(_explained(error))
        return 1
    return 0


def _explained(error: OSError) -> str:
    """A message for an error of the system that no command expected."""
    what = error.filename or "The command could not finish"
    remedy = "Check the paths, your rights to them, and the free space on the disk."
    return f"{what}: {error.strerror or error}. {remedy}"
