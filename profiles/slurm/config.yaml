# Slurm. Set PAIDREG_ACCOUNT and PAIDREG_PARTITION if your cluster needs them: see docs/cluster.md.
__use_yte__: true
__definitions__:
  - import os

executor: slurm
jobs: 200
retries: 2
latency-wait: 60
default-resources:
  tmpdir: system_tmpdir
  ?if os.environ.get("PAIDREG_ACCOUNT"):
    slurm_account: ?repr(os.environ["PAIDREG_ACCOUNT"])
  ?if os.environ.get("PAIDREG_PARTITION"):
    slurm_partition: ?repr(os.environ["PAIDREG_PARTITION"])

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
