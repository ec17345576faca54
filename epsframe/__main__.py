"""`python -m epsframe`."""

import sys

from epsframe.cli import main

if __name__ == "__main__":
    sys.exit(main())
