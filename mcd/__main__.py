"""`python -m mcd`, for where pip's folder of scripts is not on the PATH."""

import sys

from mcd.cli import main

if __name__ == "__main__":
    sys.exit(main())
