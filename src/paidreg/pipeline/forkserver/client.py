"""What a rule runs: ``python -I -S client.py OUTDIR STAGE [ARGUMENT ...]``. With no server it runs the stage itself."""

import marshal
import os
import socket
import sys

ADDRESS = "PAIDREG_FORK_SERVER"


def main(arguments: list[str]) -> int:
    connection = socket.socket(socket.AF_UNIX)
    try:
        connection.connect(os.environ[ADDRESS])
    except (KeyError, OSError):
        os.execv(sys.executable, [sys.executable, "-m", "paidreg.pipeline.stages", *arguments])
    request = marshal.dumps((arguments, os.getcwd(), dict(os.environ)))
    try:
        socket.send_fds(connection, [len(request).to_bytes(8)], [0, 1, 2])
        connection.sendall(request)
        status = int(connection.recv(16))
    except (OSError, ValueError):
        print(f"paidreg: error: {arguments[1]}: the process that starts the jobs was killed")
        return 1
    except KeyboardInterrupt:
        return 130
    return status if status >= 0 else 128 - status  # as a shell reports a signal


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
