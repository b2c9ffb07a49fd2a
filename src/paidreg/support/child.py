"""Runs users' code in a child process, so that a crash or a hang is named and harms nothing else."""

import atexit
import ctypes
import faulthandler
import gc
import io
import multiprocessing
import os
import re
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, Self, TypeVar, cast

from paidreg.support import heartbeat
from paidreg.support.fingerprint import PACKAGE
from paidreg.support.notation import duration
from paidreg.support.users_files import is_users_file

T = TypeVar("T")
Output = Literal["shown", "logged", "dropped"]  # what becomes of the child's prints; a log is stderr

# A fork costs milliseconds. macOS's system libraries do not survive one, and Windows has none.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_TICK = 0.1  # seconds between two looks at the child
_SECONDS_TO_EXIT = 10
_PR_SET_PDEATHSIG = 1


class Stopped(ValueError):
    """The child crashed or hung. ``round`` is 0 if no run had begun."""

    def __init__(self, reason: str, seed: int, round: int, hung: bool) -> None:
        super().__init__(f"seed {seed}, round {round}: {reason}" if round else reason)
        self.reason, self.seed, self.round, self.hung = reason, seed, round, hung


class Child:
    """A process that starts at the first call, and anew after it has stopped or been closed.

    ``time_limit`` is the seconds that users' code may take over one thing: loading, a round or a plan.
    """

    def __init__(self, time_limit: float, folder: Path | str = "", output: Output = "dropped") -> None:
        self.time_limit, self.folder, self.output = time_limit, os.path.abspath(folder), output
        self._process: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.close(patience=_SECONDS_TO_EXIT if kind is None else 0)

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """The function's value or its exception. It and its arguments must pickle."""
        if self._process is None:
            self._start()
        outcome = None
        with suppress(OSError, EOFError):
            self._line.send((function, arguments))
            outcome = self._line.recv() if self._answers() else None
        value, error = outcome or (None, self._post_mortem())
        if error is not None:
            raise error
        return cast(T, value)

    def close(self, patience: float = _SECONDS_TO_EXIT) -> None:
        if self._process is not None:
            with suppress(OSError):
                self._line.send(None)
            self._process.join(patience)
            self._process.kill()
            self._process.join()
            for opened in (self._process, self._line, self._last_words):
                opened.close()
            self._process = None

    def _start(self) -> None:
        context: Any = multiprocessing.get_context(START_METHOD)
        self._line, line = context.Pipe()
        self._last_words, last_words = context.Pipe(duplex=False)
        shared = context.RawArray("q", heartbeat.SLOTS)
        self._place, self._hung = heartbeat.view(shared), False
        process = context.Process(target=_serve, args=(line, last_words, shared, self.folder, self.output))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads, which are idle here
            process.start()
        self._process = process
        line.close()
        last_words.close()

    def _answers(self) -> bool:
        """Wait. Time is counted in ticks, so that a study which was suspended is not taken to hang."""
        seen, ticks = b"", 0
        while not self._line.poll(_TICK):
            now = self._place.tobytes()
            seen, ticks = now, ticks + 1 if now == seen and self._place[heartbeat.INSIDE] else 0
            self._hung = ticks * _TICK >= self.time_limit
            if self._hung or not self._process.is_alive():
                return False
        return True

    def _post_mortem(self) -> Stopped:
        if self._hung:
            self._process.terminate()  # it writes its stack first
        self._process.join(1)
        status, stack = self._process.exitcode, ""
        if os.name == "posix" and self._last_words.poll():
            stack = os.read(self._last_words.fileno(), 2**16).decode(errors="replace")
        if self.output == "logged":
            print(stack, file=sys.stderr)
        if self._hung:
            reason = f"hung{_last_place(stack)}: no answer in {duration(self.time_limit)}"
            reason += ". If it is only slow, raise time_limit"
        else:
            reason = f"crashed{_last_place(stack)}: {_cause(status)}"
        stopped = Stopped(reason, *heartbeat.seed_and_round(self._place), self._hung)
        self.close(patience=0)
        return stopped


def _cause(status: int | None) -> str:
    if status is None or status >= 0:
        return f"it ended its process, with status {status}"
    return "killed, perhaps for lack of memory" if status == -9 else (signal.strsignal(-status) or "a signal").lower()


def _last_place(stack: str) -> str:
    for file, line, function in re.findall(r'File "([^<].*)", line (\d+) in (.*)', stack):
        if PACKAGE in Path(file).parents:
            break
        if is_users_file(Path(file)):
            name = Path(file).name.encode().decode("unicode_escape", errors="replace")
            return f" ({name}, line {line}, in {function})"
    return ""


def _serve(line: Any, last_words: Any, shared: Any, folder: str, output: Output) -> None:
    gc.freeze()  # what came from the parent is neither collected nor flushed here
    atexit._clear()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to act on
    if sys.platform != "win32":
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        faulthandler.disable()
        faulthandler.enable(last_words.fileno(), all_threads=False)
        faulthandler.register(signal.SIGTERM, last_words.fileno(), all_threads=False, chain=True)
    if sys.platform == "linux":  # a hang must not outlive a parent that is killed
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if output == "dropped":
        sys.stderr = open(os.devnull, "w", errors="replace")
        os.dup2(sys.stderr.fileno(), 2)
    if output != "shown":
        sys.stdout = sys.stderr
        os.dup2(2, 1)
    sys.path[:] = map(os.path.abspath, sys.path)
    os.chdir(folder)
    heartbeat.place = heartbeat.view(shared)
    with suppress(EOFError):
        while task := line.recv():
            line.send(_outcome(*task))
    # As at the end of a script, so that a learner's own log is whole.
    atexit._run_exitfuncs()
    for item in gc.get_objects():
        if issubclass(type(item), io.TextIOWrapper | io.BufferedWriter | io.BufferedRandom):
            with suppress(OSError, ValueError):
                item.flush()


def _outcome(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, Exception | None]:
    heartbeat.enter(0, 0)
    heartbeat.leave()
    try:
        return function(*arguments), None
    except Exception as error:
        # The parent must not load a user's module to read its exception.
        sent = error if type(error).__module__.partition(".")[0] in ("builtins", "paidreg") else ValueError(str(error))
        sent.add_note(traceback.format_exc())
        return None, sent
    finally:
        heartbeat.leave()
