"""The `smtidx` command."""

import os
import signal
import sys

from ._native import run_command


def main() -> int:
    """Undoes what Python's start-up does differently from a native program's, and runs the command."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Were a standard stream closed, the next file to be opened would get what is printed.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    return run_command(["smtidx", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
