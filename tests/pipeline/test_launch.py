import signal
import sys

from paidreg.pipeline.launch import launch


def test_a_run_started_as_a_background_job_can_be_stopped():
    """A stop is passed on as SIGINT, which a script's background job starts out ignoring."""
    listens = "import signal, sys; sys.exit(signal.getsignal(signal.SIGINT) == signal.SIG_IGN)"
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        assert launch([sys.executable, "-c", listens]) == 0
        assert signal.getsignal(signal.SIGINT) == signal.SIG_IGN
    finally:
        signal.signal(signal.SIGINT, previous)
