"""Starts the server beside Snakemake, and ends it with Snakemake."""

import atexit
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable

from paidreg.pipeline.forkserver.client import ADDRESS

_tried = False


def start_server(as_copy: bool = False) -> None:
    """Where this cannot be done, each job starts its own Python. Apple's libraries are not safe to fork.

    ``as_copy`` forks this process, so that nothing is loaded twice. Call it before Snakemake or users' code runs.
    """
    global _tried
    if _tried:
        return
    _tried = True
    os.environ.pop(ADDRESS, None)  # an enclosing run's
    if sys.platform != "linux":
        return
    folder = ""
    try:
        folder = tempfile.mkdtemp(prefix="paidreg-")  # only this user can enter it, and the server removes it
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(address := os.path.join(folder, "jobs"))
            listener.listen(socket.SOMAXCONN)
            atexit.register((_fork if as_copy else _spawn)(listener))
        os.environ[ADDRESS] = address
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)


def _spawn(listener: socket.socket) -> Callable[[], object]:
    """Returns what ends the server: it closes its lifeline, and waits."""
    command = [sys.executable, "-m", "paidreg.pipeline.forkserver.server", str(listener.fileno())]
    return subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()]).communicate


def _fork(listener: socket.socket) -> Callable[[], object]:
    from paidreg.pipeline.forkserver import server

    lifeline, held = os.pipe()
    if not (process := server.fork()):
        os.close(held)
        server.main(listener, lifeline)
    os.close(lifeline)

    def end() -> None:
        os.close(held)
        os.waitpid(process, 0)

    return end
