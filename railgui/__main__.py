"""Lets `python -m railgui` run the command line."""

import sys

from railgui.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
