"""The worker's side: a process that solves what its parent sends, until the parent is gone.

Messages are pickled (kind, content) pairs on standard input and output. In come `solve` and
`cancel`. Out go `started`, any number of `progress`, and then `done` or `failed`.
"""

import gc
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, BinaryIO

from ahsync.domain.errors import AhsyncError
from ahsync.domain.garbage import collect_rarely


def serve(solve: Callable[..., object]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    collect_rarely()
    orders, replies = _take_pipes()
    requests: SimpleQueue[tuple[Any, threading.Event]] = SimpleQueue()
    threading.Thread(target=_listen, args=(orders, requests), daemon=True).start()

    def reply(kind: str, content: object = None) -> None:
        try:
            replies.write(pickle.dumps((kind, content)))
            replies.flush()
        except OSError:
            os._exit(0)

    while True:
        (case, parameters, start, solver), cancel = requests.get()
        reply("started")
        try:
            result = solve(
                case,
                parameters,
                start=start,
                on_progress=lambda best: reply("progress", best),
                cancelled=cancel.is_set,
                solver=solver,
            )
            reply("done", result)
        except AhsyncError as error:
            reply("failed", error)
        except Exception as error:
            fault = AhsyncError(f"The solver failed ({type(error).__name__}: {error}).")
            fault.add_note(traceback.format_exc())
            reply("failed", fault)
        gc.collect()  # now, while nobody waits


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Move the pipes from and to the parent off the standard input and output.

    Solvers print, which would garble the replies. And on Windows, loading NumPy or SciPy inspects
    the standard input, which hangs while another thread is reading it (NumPy's issue 24290).
    """
    orders = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, sys.stdin.fileno())
    os.close(nothing)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    return orders, replies


def _listen(orders: BinaryIO, requests: SimpleQueue[tuple[Any, threading.Event]]) -> None:
    """The pipe closes however the parent ends, even by SIGKILL, and then so does this process."""
    cancel = threading.Event()
    try:
        while True:
            kind, content = pickle.load(orders)
            if kind == "cancel":
                cancel.set()
            else:
                cancel = threading.Event()
                requests.put((content, cancel))
    except EOFError:
        os._exit(0)
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(1)


if __name__ == "__main__":
    from ahsync.solving.solve import solve

    serve(solve)
