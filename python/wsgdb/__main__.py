"""The `wsgdb` command, which is also `python -m wsgdb`."""

import os
import signal
import sys
from typing import NoReturn

from . import _native


def main() -> NoReturn:
    # The command handles Ctrl-C itself.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # As in any Rust program, a closed standard stream becomes the null device. Else a file would get its number.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)
    _native.run_command(["wsgdb", *sys.argv[1:]])


if __name__ == "__main__":
    main()
