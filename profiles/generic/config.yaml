# PBS, SGE, LSF or Slurm. Set PAIDREG_SCHEDULER, and PAIDREG_ACCOUNT and PAIDREG_PARTITION if your cluster needs
# them. docs/cluster.md gives the submit lines.
__use_yte__: true
__definitions__:
  - import shlex, sys
  - from paidreg.scheduler import chosen
  - scheduler = shlex.quote(sys.executable) + " -m paidreg.scheduler"

executor: cluster-generic
cluster-generic-submit-cmd: ?scheduler + " submit {threads} {resources.mem_mb} {resources.runtime}"
cluster-generic-status-cmd: ?scheduler + " status"
cluster-generic-cancel-cmd: ?chosen().cancel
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
