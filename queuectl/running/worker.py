"""A worker process: pickled tasks in on standard input, pickled outcomes out.

When the input ends, because the batch was interrupted or killed, it stops its task and exits.
"""

import _thread
import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from types import FrameType
from typing import Any

from queuectl.running.executor import Task, attempt

GRACE_SECONDS = 1.2


def main() -> None:
    """Serve tasks until the input ends."""
    tasks: SimpleQueue[Task[Any] | None] = SimpleQueue()
    dismissed = threading.Event()

    def on_interrupt(number: int, frame: FrameType | None) -> None:
        # Ctrl-C reaches the whole process group, but it is for the batch to say when to stop.
        if dismissed.is_set():
            dismissed.clear()
            raise KeyboardInterrupt

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        finally:
            dismissed.set()
            _thread.interrupt_main()
            tasks.put(None)
            time.sleep(GRACE_SECONDS)
            os._exit(1)

    signal.signal(signal.SIGINT, on_interrupt)
    outcomes = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not land between two pickles
    with suppress(KeyboardInterrupt, BrokenPipeError):
        threading.Thread(target=listen, daemon=True).start()
        while (task := tasks.get()) is not None:
            outcomes.write(pickle.dumps(attempt(task)))
            outcomes.flush()
    os._exit(0)


if __name__ == "__main__":
    main()
