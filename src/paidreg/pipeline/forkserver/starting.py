"""Starts the server beside Snakemake, and ends it with Snakemake."""

import atexit
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from functools import cache

from paidreg.pipeline.forkserver.client import ADDRESS


@cache
def start_server() -> None:
    """Where this cannot be done, each job starts its own Python. Apple's libraries are not safe to fork."""
    os.environ.pop(ADDRESS, None)  # an enclosing run's
    if sys.platform != "linux":
        return
    try:
        folder = tempfile.mkdtemp(prefix="paidreg-")  # only this user can enter it
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(address := os.path.join(folder, "jobs"))
            listener.listen(socket.SOMAXCONN)
            command = [sys.executable, "-m", "paidreg.pipeline.forkserver.server", str(listener.fileno())]
            server = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()])
    except OSError:
        return
    os.environ[ADDRESS] = address
    atexit.register(server.communicate)  # closes its input, and waits
