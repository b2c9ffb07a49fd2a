"""Forks a job for each client, until its lifeline closes and the last job has ended."""

import atexit
import gc
import marshal
import os
import selectors
import shutil
import signal
import socket
import sys
import traceback
import warnings
from contextlib import suppress
from typing import NamedTuple, NoReturn

from paidreg.pipeline import threads


class Request(NamedTuple):
    arguments: list[str]
    folder: str
    environment: dict[str, str]
    streams: list[int]


def fork() -> int:
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of pyarrow's idle allocator thread
        return os.fork()


class Server:
    def __init__(self, listener: socket.socket, lifeline: int) -> None:
        self.listener, self.lifeline = listener, lifeline
        self.clients = dict[int, socket.socket]()  # by the process id of their job
        self.endings, self.bell = socket.socketpair()
        self.bell.setblocking(False)
        signal.set_wakeup_fd(self.bell.fileno(), warn_on_full_buffer=False)
        signal.signal(signal.SIGCHLD, lambda *_: None)
        self.on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the jobs
        self.selector = selectors.PollSelector()
        for source in (lifeline, self.listener, self.endings):
            self.selector.register(source, selectors.EVENT_READ)

    def serve(self) -> Request | None:
        """Returns in each forked job with its request, and at last in the server with none."""
        is_open = True
        while is_open or self.clients:
            source, *_, job = self.selector.select()[0][0]
            if source is self.endings:
                self._report_endings()
            elif source is self.listener:
                if request := self._fork():
                    return request
            else:
                self.selector.unregister(source)
                if source == self.lifeline:
                    is_open = False
                else:
                    os.kill(job, signal.SIGKILL)  # its client was killed
        return None

    def _fork(self) -> Request | None:
        from paidreg.pipeline.preloading import preload

        client, _ = self.listener.accept()
        try:
            size, streams, *_ = socket.recv_fds(client, 8, 3)
            request = Request(*marshal.loads(client.recv(int.from_bytes(size), socket.MSG_WAITALL)), streams)  # type: ignore[call-arg]
        except (OSError, EOFError, ValueError):
            client.close()
            return None
        with suppress(Exception):  # the job meets the same error, and reports it
            preload(*request.arguments)
        gc.freeze()  # or a job's collections would copy all the memory that it shares
        if not (job := fork()):
            self._let_go(client)
            return request
        for stream in streams:
            os.close(stream)
        self.clients[job] = client
        self.selector.register(client, selectors.EVENT_READ, job)
        return None

    def _let_go(self, client: socket.socket) -> None:
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.signal(signal.SIGINT, self.on_interrupt)
        for one in (client, self.listener, self.endings, self.bell, *self.clients.values()):
            one.close()

    def _report_endings(self) -> None:
        self.endings.recv(4096)
        for job in list(self.clients):
            ended, status = os.waitpid(job, os.WNOHANG)
            if ended:
                with self.clients.pop(job) as client, suppress(KeyError, OSError):
                    self.selector.unregister(client)
                    client.sendall(str(os.waitstatus_to_exitcode(status)).encode())


def become(request: Request) -> None:
    """Take the client's place, as if it had started Python itself."""
    for number, stream in enumerate(request.streams):
        os.dup2(stream, number)
        os.close(stream)
    os.chdir(request.folder)
    os.environ.clear()
    os.environ.update(request.environment)
    threads.limit_to_one()
    if generators := sys.modules.get("numpy.random"):
        generators.seed()


def main(listener: socket.socket, lifeline: int) -> NoReturn:
    """Neither the server nor a job takes its modules apart at the end: that would copy all the memory they share."""
    status: object = 0
    try:
        folder = os.path.dirname(listener.getsockname())
        if request := Server(listener, lifeline).serve():
            become(request)
            from paidreg.pipeline import stages

            stages.main(*request.arguments)
        else:
            shutil.rmtree(folder, ignore_errors=True)
    except SystemExit as ending:
        status = ending.code or 0
    except BaseException as error:
        status = 130 if isinstance(error, KeyboardInterrupt) else 1
        traceback.print_exc()
    finally:
        with suppress(BaseException):
            atexit._run_exitfuncs()
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status if isinstance(status, int) else 1)


if __name__ == "__main__":
    threads.limit_to_one()
    gc.set_threshold(100_000)
    main(socket.socket(fileno=int(sys.argv[1])), sys.stdin.fileno())
