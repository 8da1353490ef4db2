"""`python -m dagt` is the `dagt` command."""

import sys

from _dagt import main

sys.exit(main())
