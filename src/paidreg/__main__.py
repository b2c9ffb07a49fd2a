import sys

from paidreg.cli import main

sys.exit(main())
