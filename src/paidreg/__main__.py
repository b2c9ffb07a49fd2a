import sys

from paidreg.commands.cli import main

sys.exit(main())
