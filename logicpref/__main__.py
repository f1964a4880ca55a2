"""`python -m logicpref`."""

import sys

from logicpref.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
