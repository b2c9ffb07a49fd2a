"""The entry point that the generic cluster profile, and users' copies of it, call."""

import sys

from paidreg.pipeline.cluster.jobs import chosen, main

__all__ = ["chosen"]

if __name__ == "__main__":
    main(*sys.argv[1:])
