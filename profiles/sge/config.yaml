# Grid Engine, through snakemake-executor-plugin-sge: pip install 'paidreg[sge]'. See docs/cluster.md.
__use_yte__: true
__definitions__:
  - import os

executor: sge
jobs: 200
retries: 2
latency-wait: 60
default-resources:
  tmpdir: system_tmpdir
  ?if os.environ.get("PAIDREG_ACCOUNT"):
    sge_project: ?repr(os.environ["PAIDREG_ACCOUNT"])
  ?if os.environ.get("PAIDREG_PARTITION"):
    sge_queue: ?repr(os.environ["PAIDREG_PARTITION"])

# No groups: the plugin submits the jobs of one rule as an array.
