"""Tells a user's files from those of Python, paidreg and the system."""

import os
import site
import sysconfig
from functools import cache
from pathlib import Path

from paidreg.support.files import user_cache
from paidreg.support.fingerprint import PACKAGE


@cache
def _not_users() -> tuple[str, ...]:
    places = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    places += [*site.getsitepackages(), site.getusersitepackages(), str(PACKAGE), str(user_cache())]
    places += ["/proc", "/sys", "/dev", "/etc", "/usr/lib", "/usr/share", os.environ.get("NUMBA_CACHE_DIR") or "/dev"]
    return tuple({os.path.join(form(place), "") for place in places for form in (os.path.abspath, os.path.realpath)})


def is_users_file(path: Path) -> bool:
    """Whether it lies outside Python, the installed packages, the caches and the system's own files."""
    return not os.path.join(os.path.abspath(path), "").startswith(_not_users())
