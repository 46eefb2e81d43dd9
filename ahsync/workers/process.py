"""The parent's side of one worker process. No call here blocks on a worker that is stuck."""

import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any

# Not multiprocessing: its spawn runs the Streamlit script again, and fork is unsafe with Polars.
# -P keeps the files of the current folder from shadowing modules.
COMMAND = [sys.executable, "-P", "-m", "ahsync.workers.worker"]


class Process:
    def __init__(self) -> None:
        # In a session of its own, so that Ctrl-C at the terminal reaches only the parent.
        self._child = subprocess.Popen(
            COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self._inbox: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        for pump, pipe in ((self._write, self._child.stdin), (self._read, self._child.stdout)):
            threading.Thread(target=pump, args=(pipe,), daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def send(self, kind: str, content: object = None) -> None:
        self._outbox.put(pickle.dumps((kind, content)))

    def receive(self, seconds: float) -> tuple[str, Any]:
        """The next message; `silence` if none comes in time, and `died` once the worker is gone."""
        try:
            return self._inbox.get(timeout=seconds)
        except Empty:
            return "silence", None

    def kill(self) -> None:
        self._child.kill()
        self._child.wait()

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while message := self._outbox.get():
                pipe.write(message)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        # A worker that dies in the middle of a message can make unpickling raise anything.
        with suppress(Exception), pipe:
            while True:
                self._inbox.put(pickle.load(pipe))
        self.kill()
        self._outbox.put(None)
        self._inbox.put(("died", self._child.returncode))
