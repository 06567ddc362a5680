"""The entry point of the `queuectl` command."""

import gc
import os
import signal
import sys
import threading
from types import FrameType


def _interrupt_once(number: int, frame: FrameType | None) -> None:
    # A second Ctrl-C would cut short the printing of what is known.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt


def main() -> None:
    """Run the command line, and exit with its status."""
    signal.signal(signal.SIGINT, _interrupt_once)
    # Our matrices are too narrow to gain from threads, and the cores belong to --jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Rows make many objects and no cycles, so the collector would only slow them down.
    gc.set_threshold(1_000_000)
    try:
        from queuectl.cli.main import run

        status = run()
    except (KeyboardInterrupt, ImportError):
        # Ctrl-C inside a compiled module's import comes out as an ImportError.
        if signal.getsignal(signal.SIGINT) is _interrupt_once:
            raise
        status = 130
    if any(thread.daemon and thread.name == "solver" for thread in threading.enumerate()):
        # A solver that would not stop is still running, and shutting down under it could crash.
        sys.stdout.flush()
        os._exit(status)
    gc.freeze()  # nor is there any point in collecting on the way out
    sys.exit(status)


if __name__ == "__main__":
    main()
