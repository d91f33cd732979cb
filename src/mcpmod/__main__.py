"""`python -m mcpmod` is the same as `mcpmod`."""

import sys

from mcpmod.cli import main

sys.exit(main())
