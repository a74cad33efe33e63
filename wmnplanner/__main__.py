"""`python -m wmnplanner` is the `wmnplanner` command."""

import sys

from wmnplanner.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
