"""The process that stands between ``paidreg run`` and Snakemake, and leaves nothing at work when either is stopped.

A killed command cannot tidy up, so it holds one end of a pipe, its lifeline, and the guard acts when that closes.
All stay in the command's process group, so that Ctrl-C and Ctrl-Z reach them from the terminal.
"""

import os
import select
import signal
import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from typing import Any

LIFELINE = "PAIDREG_LIFELINE"  # the number of the guard's end
GRACE_SECONDS = 5  # between the interrupt and the kill
_PR_SET_CHILD_SUBREAPER = 36


def stop_signals() -> list[signal.Signals]:
    """A hang-up is none under ``nohup``."""
    return [signal.SIGINT, signal.SIGTERM, *[signal.SIGHUP] * (signal.getsignal(signal.SIGHUP) != signal.SIG_IGN)]


def fork_under_guard(while_stopping: Callable[[], AbstractContextManager[Any]]) -> None:
    """Returns in a child, which does the work. This process guards it, and exits with its status."""
    if LIFELINE not in os.environ:
        return
    lifeline = int(os.environ.pop(LIFELINE))
    if sys.platform == "linux":  # a process whose parent dies then becomes ours, and can still be found
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    if not (worker := os.fork()):
        os.close(lifeline)
        return
    guard = _Guard(worker)
    if not guard.ends_by_itself(lifeline):
        with ExitStack() as stack:
            with suppress(OSError):  # a folder that is gone or full must not keep the processes alive
                stack.enter_context(while_stopping())
            guard.end_all()
    status = -signal.SIGKILL if guard.status is None else guard.status
    os._exit(status if status >= 0 else 128 - status)  # as a shell reports a signal


class _Guard:
    def __init__(self, worker: int) -> None:
        self.worker, self.signals = worker, list[int]()
        self.status: int | None = None
        self.wakings, bell = os.pipe()
        os.set_blocking(bell, False)
        signal.set_wakeup_fd(bell, warn_on_full_buffer=False)
        signal.signal(signal.SIGCHLD, lambda *_: None)
        for number in stop_signals():
            signal.signal(number, lambda number, _: self.signals.append(number))

    def ends_by_itself(self, lifeline: int) -> bool:
        self._reap()
        while self.status is None and not self.signals:
            if lifeline in select.select([lifeline, self.wakings], [], [])[0]:
                return False
            os.read(self.wakings, 4096)
            self._reap()
        return not self.signals and self.status is not None and self.status >= 0

    def end_all(self) -> None:
        """Interrupt every descendant, as Ctrl-C would, and kill those that are slow to go."""
        import psutil

        deadline, known = time.monotonic() + GRACE_SECONDS, dict[psutil.Process, None]()

        def alive() -> list[psutil.Process]:
            self._reap()
            known.update(dict.fromkeys(psutil.Process().children(recursive=True)))  # macOS hands us no orphans
            return [one for one in known if _is_at_work(one)]

        def send(number: int) -> None:
            for one in alive():
                with suppress(psutil.Error):
                    one.send_signal(number)

        # Ctrl-C has reached them all already, and a second one would cut short Snakemake's cancelling of cluster jobs.
        if signal.SIGINT not in self.signals:
            send(signal.SIGINT)
        while alive() and (late := time.monotonic() - deadline) < GRACE_SECONDS:  # a dead disk can defy even a kill
            if late >= 0:
                send(signal.SIGKILL)
            time.sleep(0.1)
        self._reap()

    def _reap(self) -> None:
        with suppress(ChildProcessError):
            while (ending := os.waitpid(-1, os.WNOHANG))[0]:
                if ending[0] == self.worker:
                    self.status = os.waitstatus_to_exitcode(ending[1])


def _is_at_work(process: Any) -> bool:
    import psutil

    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False
