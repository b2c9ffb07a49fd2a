# LSF, through the generic executor. Set PAIDREG_ACCOUNT and PAIDREG_PARTITION if your cluster needs them: see
# docs/cluster.md. Snakemake's own plugin for LSF makes one folder name of all a job's wildcards, which is soon too long.
__use_yte__: true
__definitions__:
  - import shlex, sys
  - scheduler = shlex.quote(sys.executable) + " -m paidreg.scheduler lsf"

executor: cluster-generic
cluster-generic-submit-cmd: ?scheduler + " submit {threads} {resources.mem_mb} {resources.runtime}"
cluster-generic-status-cmd: ?scheduler + " status"
cluster-generic-cancel-cmd: bkill
jobs: 200
retries: 2
latency-wait: 60
max-status-checks-per-second: 5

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
