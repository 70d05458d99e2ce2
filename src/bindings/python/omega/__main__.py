"""The `omega` command."""

import signal
import sys

from omega import _native


def main() -> int:
    # Python's own handler would act only once the command is over.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(sys.argv, len(sys.orig_argv) - len(sys.argv) + 1)


if __name__ == "__main__":
    sys.exit(main())
