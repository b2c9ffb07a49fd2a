# paidreg run --config examples/sweep.yaml --out my_sweep
seeds: 16
learners:
  elimination: {use: elimination.py:Elimination, label: Elimination, sweep: {caution: [1, 2, 4]}}
experiments:
  ladder:
    instances: k_profile_ladder
    learners: [elimination, unknown-zooming]
    engine: block
    horizons: [2^14, 2^18, 2^22, 2^26, 2^30]
