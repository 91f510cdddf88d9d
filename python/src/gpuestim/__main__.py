"""`python -m gpuestim` runs the package's engine as the command line."""

import os
import subprocess
import sys

from ._errors import WorkerError
from ._pool import executable
from ._worker import cannot_start


def main() -> None:
    try:
        command = [executable(), *sys.argv[1:]]
    except WorkerError as error:
        sys.exit(error.message)

    try:
        # On Windows a process cannot give its place to another.
        if sys.platform == "win32":
            sys.exit(subprocess.call(command))
        os.execvp(command[0], command)
    except OSError as failure:
        sys.exit(cannot_start(command[0], failure).message)


if __name__ == "__main__":
    main()
