"""Loading OR-Tools, which takes longer than most solves, without overrunning a time limit."""

import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module

_POLL_SECONDS = 0.01
_loaded: set[str] = set()


def load(module: str, check: Callable[[], None]) -> None:
    """Import a module of this package in a thread, while `check` may raise to stop waiting.

    Ctrl-C in the middle of an import in the main thread would come out as an ImportError. An
    import that is left behind goes on, and serves the next solve.
    """
    if module in _loaded and module in sys.modules:
        return

    def work() -> None:
        with suppress(Exception):  # the caller's own import reports it
            import_module(module)

    thread = threading.Thread(target=work)
    thread.start()
    while thread.is_alive():
        check()
        thread.join(_POLL_SECONDS)
    _loaded.add(module)
