# LSF, through snakemake-executor-plugin-lsf: pip install 'paidreg[lsf]'. See docs/cluster.md.
__use_yte__: true
__definitions__:
  - import os

executor: lsf
jobs: 200
retries: 2
latency-wait: 60
default-resources:
  tmpdir: system_tmpdir
  ?if os.environ.get("PAIDREG_ACCOUNT"):
    lsf_project: ?repr(os.environ["PAIDREG_ACCOUNT"])
  ?if os.environ.get("PAIDREG_PARTITION"):
    lsf_queue: ?repr(os.environ["PAIDREG_PARTITION"])

# A submission gets one core, and short jobs take turns on it.
cores: 1
groups:
  simulate_short: short
  reuse: short
  summarise_experiment: analysis
  judge_claim: analysis
group-components:
  short: 8
  analysis: 8
