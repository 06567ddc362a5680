"""Running tasks in local worker processes.

The standard process pool fails every task when one worker dies. Here each worker has its own
pipes and thread, so a death costs just the task that was running.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from queuectl.running.executor import POLL_SECONDS, Executor, Failure, Outcome, Pending, Task
from queuectl.running.worker import GRACE_SECONDS


class ProcessExecutor(Executor):
    """An executor of up to `jobs` worker processes, started as they are needed."""

    def __init__(self, jobs: int) -> None:
        self._threads = ThreadPoolExecutor(jobs)
        self._workers: dict[int, _Worker] = {}
        self._lock = threading.Lock()
        self._stopping = False

    def submit(self, task: Task[Any]) -> Pending[Any]:
        return _Awaited(self._threads.submit(self._run, task))

    def stop(self) -> None:
        with self._lock:
            self._stopping = True
        for worker in self._workers.values():
            worker.dismiss()
        deadline = time.monotonic() + GRACE_SECONDS
        for worker in self._workers.values():
            worker.end(deadline)
        # Queued tasks now return at once.
        self._threads.shutdown()

    def _run(self, task: Task[Any]) -> Outcome[Any]:
        with self._lock:
            if self._stopping:
                return Failure("not started")
            worker = self._workers.get(threading.get_ident())
            if worker is None or not worker.is_alive():
                worker = self._workers[threading.get_ident()] = _Worker()
        return worker.run(task)


@dataclass(frozen=True)
class _Awaited:
    future: Future[Outcome[Any]]

    def done(self) -> bool:
        return self.future.done()

    def result(self) -> Outcome[Any]:
        # On Windows, Ctrl-C cannot break into a wait on a lock that has no time-out.
        while not self.future.done():
            wait([self.future], POLL_SECONDS)
        return self.future.result()


class _Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "queuectl.running.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        )
        assert self._process.stdin and self._process.stdout
        self._tasks, self._outcomes = self._process.stdin, self._process.stdout

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def run(self, task: Task[Any]) -> Outcome[Any]:
        message = pickle.dumps(task)
        try:
            self._tasks.write(message)
            self._tasks.flush()
            outcome: Outcome[Any] = pickle.load(self._outcomes)
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):
            self.dismiss()
            status = self._process.wait()
            cause = f"signal {-status}" if status < 0 else f"exit status {status}"
            return Failure(f"the worker process died on this instance ({cause})", internal=True)
        return outcome

    def dismiss(self) -> None:
        """The end of its input tells the worker to give its best answer and leave."""
        with suppress(OSError):
            self._tasks.close()

    def end(self, deadline: float) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(max(deadline - time.monotonic(), 0))
        self._process.kill()
        self._process.wait()
