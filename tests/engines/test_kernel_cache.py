"""Nodes with different CPUs share one cold cache."""

import os
import subprocess
import sys

JOB = """
import paidreg
from paidreg.engines.kernels.jit import cache_folder
runs = paidreg.simulate(paidreg.two_arm(epsilon=0.1), "commit-pair", 500, engine="block")
print(cache_folder(), runs.regret.iloc[-1])
"""


def test_each_cpu_compiles_into_a_folder_of_its_own(tmp_path):
    nodes = [{}, {"NUMBA_CPU_NAME": "generic"}] * 2
    environments = [os.environ | node | {"NUMBA_CACHE_DIR": str(tmp_path)} for node in nodes]
    jobs = [subprocess.Popen([sys.executable, "-c", JOB], env=one, stdout=subprocess.PIPE) for one in environments]
    folders, regrets = zip(*(job.communicate()[0].decode().rsplit(None, 1) for job in jobs), strict=True)
    assert folders[0] == folders[2] != folders[1] == folders[3]
    assert len({round(float(regret), 6) for regret in regrets}) == 1
    assert len({path.parent.parent for path in tmp_path.rglob("*.nbc")}) == 2
