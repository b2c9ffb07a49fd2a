# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# The small study: the default's claims and figures at smaller sizes. It writes under out/ci.

outdir: out/ci
horizons: [2^10, 2^12, 2^14, 2^16, 2^18]
seeds: 8
resamples: 1000

experiments:
  known-pair:
    instances: two_arm
    learners: [known-paper, known-greedy, unknown-paper, unknown-tuned, fixed-payment, round-robin]
    seeds_for: {known-greedy: 512}
  unknown-cells:
    instances: k_profile
    learners: [unknown-paper, unknown-tuned, fixed-payment, round-robin]
  known-ladder:
    instances: two_arm_ladder
    learners: [known-paper, known-greedy, fixed-payment, round-robin]
    horizons: [100, 2^10, 2^12, 2^14, 2^16, 2^18]
    window: [2^10, 2^18]
    seeds: 4
    seeds_for: {known-greedy: 128}
  unknown-ladder:
    instances: k_profile_ladder
    learners: [unknown-paper, unknown-tuned, fixed-payment, round-robin]
    horizons: [100, 2^10, 2^12, 2^14, 2^16, 2^18, 2^20]
    window: [2^12, 2^20]
    seeds: 4
    seeds_for: {unknown-tuned: 32}
  unknown-dense:
    instances: k_profile_ladder
    parameters: {per_doubling: 4}
    learners: [unknown-zooming, commit-grid]
    engine: block
    horizons: [2^16, 2^20, 2^24, 2^28]
    seeds: 32
    seeds_for: {commit-grid: 4}
  told-dense:
    instances: k_profile_ladder
    parameters: {per_doubling: 4}
    learners: [known-descent]
    engine: block
    horizons: [2^16, 2^40]
    seeds: 16
  told-far:
    instances: k_profile_ladder
    parameters: {up_to_power: 1/2}
    learners: [known-descent]
    engine: block
    horizons: [2^16, 2^20, 2^24, 2^28]
    seeds: 128
  corner:
    instances: averaging
    parameters: {price: 10}
    learners: [unknown-zooming, unknown-adaptive]
    engine: block
    horizons: &late [2^24, 2^32, 2^40]
    seeds: 128
  curved: {instances: averaging, learners: [unknown-zooming], engine: block, horizons: *late, seeds: 16}
  unknown-far:
    instances: k_profile
    learners: [unknown-paper, unknown-tuned, fixed-payment, round-robin]
    horizons: [2^20, 2^21]
    horizons_for: {unknown-paper: [2^28, 2^40]}
    seeds: 2
    engine_for: {unknown-paper: bracket}
  known-control:
    instances: two_arm_ladder
    learners: [commit-pair]
    engine: block
    horizons: [2^10, 2^14, 2^18]
    seeds: 8
  known-long:
    instances: two_arm_ladder
    parameters: &peaked {per_doubling: 32, focus: 1.5}
    learners: [known-paper]
    engine: bracket
    horizons: [100, 1e6, 1e9, 1e12, 1e18, 1e24]
    window: [1e12, 1e24]
  unknown-long: &unknown-bracket
    instances: k_profile_ladder
    parameters: *peaked
    learners: [unknown-paper]
    engine: bracket
    horizons: [100, 1e6, 1e10]
  unknown-forecast:
    <<: *unknown-bracket
    horizons: [1e12, 1e18, 1e24, 1e30, 1e36]
    window: [1e24, 1e36]
  known-far: {instances: two_arm, learners: [known-paper], engine: bracket, horizons: [2^28, 2^40, 1e18, 1e24]}
  told-paper: &told-bracket
    {<<: *unknown-bracket, learners: [known-paper], horizons: [1e10, 1e12, 1e18, 1e24]}
  dimension-long: &known-sweep
    instances: two_arm_ladder
    parameters: *peaked
    learners: [known-paper]
    engine: bracket
    horizons: [1e30]
    sweep: {dimension: [1, 1000]}
  known-by-dimension: {<<: *known-sweep, sweep: {dimension: [1e5, 1e7]}}
  known-by-scale: {<<: *known-sweep, sweep: {scale: [4, 64]}}
  known-by-small-signal: {<<: *known-sweep, sweep: {signal: [1/64, 1/4]}}
  known-by-large-signal: {<<: *known-sweep, sweep: {signal: [32, 128]}}
  known-by-price: {<<: *told-bracket, horizons: [1e24], sweep: {price: [1/2, 128]}}
  dimension-forecast: &unknown-sweep {<<: *unknown-bracket, horizons: [1e36], sweep: {dimension: [1, 1000]}}
  unknown-by-dimension: {<<: *unknown-sweep, sweep: {dimension: [1e5, 1e7]}}
  unknown-by-scale: {<<: *unknown-sweep, sweep: {scale: [4, 64]}}
  unknown-by-small-signal: {<<: *unknown-sweep, parameters: {<<: *peaked, price: 2^-13}, sweep: {signal: [1/64, 1/4]}}
  unknown-by-large-signal: {<<: *unknown-sweep, parameters: {<<: *peaked, price: 512}, sweep: {signal: [32, 128]}}
  unknown-by-price: {<<: *unknown-sweep, sweep: {price: [2^-9, 1/2]}}
  leap-known:
    instances: two_arm
    parameters: {epsilon: -1/256}
    learners: [known-paper]
    horizons: [2^14]
    cross_checks: [{engine: leap}]
  leap-unknown:
    instances: k_profile
    parameters: {cells: 2, cell: 1}
    learners: [unknown-paper, unknown-width-3000]
    horizons: [2^16]
    seeds_for: {unknown-width-3000: 64}
    cross_checks: [{engine: leap}]
  fluid-check:
    instances: k_profile
    parameters: {cells: 1, cell: 1}
    learners: [unknown-paper]
    engine: leap
    horizons: [1e8, 1e9]
    seeds: 4
    cross_checks: [{engine: fluid}]
  fluid-late:
    instances: k_profile_ladder
    learners: [unknown-width-300, unknown-width-3000]
    engine: leap
    horizons: [1e6, 1e8, 1e9, 1e10]
    window: [1e9, 1e10]
    seeds: 8
    seeds_for: {unknown-width-300: 4}
    cross_checks: [{engine: fluid}]
  dimension-told: &told
    instances: two_arm_ladder
    parameters: {within: 2.7}
    learners: [known-descent]
    engine: block
    dimensions: &dimensions [1, 4, 16]
    horizons: [2^28]
    seeds: 256
  dimension-padded: &padded {<<: *told, instances: padded_two_arm_ladder, seeds: 96}
  dimension-early: {<<: *padded, parameters: {}, dimensions: [8, 16], horizons: [2^14, 2^22], seeds: 4}
  dimension-greedy:
    instances: padded_two_arm_ladder
    learners: [known-greedy, fixed-payment, known-descent]
    engine_for: {known-descent: block}
    dimensions: [2, 4]
    horizons: [2^12]
    seeds: 4
    seeds_for: {known-descent: 16}
  dimension-untold: &untold
    instances: k_profile_ladder
    parameters: {per_doubling: 2, within: 2}
    learners: [unknown-zooming]
    engine: block
    dimensions: *dimensions
    horizons: [2^22, 2^26]
    seeds: 48
  dimension-untold-padded: {<<: *untold, instances: padded_k_profile_ladder, dimensions: [1, 8], horizons: [2^26], seeds: 24}
  dimension-tuned:
    instances: k_profile_ladder
    parameters: {within: 8}
    learners: [unknown-tuned]
    engine: leap
    leap_fraction: 0.05
    dimensions: *dimensions
    horizons: [2^22]
  dimension-proved:
    {instances: k_profile_ladder, learners: [unknown-elimination], engine: block, dimensions: [1, 8], horizons: [2^29], seeds: 4}
  price-low: &priced
    instances: k_profile_ladder
    parameters: {per_doubling: 4, within: 2}
    learners: [unknown-zooming]
    engine: block
    prices: [2^-7, 2^-5, 2^-3]
    horizons: [2^33]
    seeds: 48
  price-high: {<<: *priced, prices: [1/2, 10, 100], horizons: [2^27], seeds: 8}
  price-control: {<<: *priced, learners: [fixed-payment], engine: exact, prices: [2^-7, 2^-3], horizons: [2^21], seeds: 4}
  correlated:
    instances: correlated
    learners: &algorithms [known-paper, known-greedy, unknown-paper, unknown-tuned]
    horizons: [2^8, 2^10, 2^12]
  payments-step:
    instances: two_arm
    parameters: {epsilon: 0.25}
    learners: *algorithms
    horizons: [2^16]
    seeds: 16
    trajectories: true
  smooth-curved:
    instances: averaging
    learners: [known-greedy]
    engine: leap
    horizons: &smooth [1e3, 1e6, 1e9, 1e12]
    seeds: 256
  smooth-curved-ladder:
    {instances: smooth_curved_ladder, learners: [known-greedy], engine: leap, horizons: *smooth, seeds: 16}
  smooth-flat:
    instances: smooth_flat
    learners: [known-greedy]
    engine: leap
    horizons: *smooth
    seeds: 32
  one-hot:
    instances: one_hot_ladder
    learners: [known-greedy]
    dimensions: [1, 2, 4]
    horizons: [2^11]
    seeds: 16
  per-feature-told:
    instances: per_feature_signs
    parameters: {within: 1.5}
    learners: [known-per-feature]
    engine: block
    dimensions: [4, 32]
    horizons: [2^26]
    seeds: 40
  per-feature-untold:
    instances: per_feature_dips
    learners: [unknown-per-feature, unknown-zooming]
    engine: block
    dimensions: [4]
    horizons: [2^15, 2^24]
    horizons_for: {unknown-zooming: [2^18, 2^24, 2^30]}  # it is cheap, and what it must learn first still shows at 2^15
    seeds: 4
  richer-gaussian: &richer {instances: averaging, learners: [unknown-spline], horizons: [2^11, 2^17], seeds: 3}
  richer-yes-or-no: {<<: *richer, instances: yes_or_no, learners: [unknown-spline, known-greedy]}
  agnostic-payment:
    instances: bent_averaging
    learners: [known-greedy, known-descent, unknown-zooming, unknown-spline, fixed-payment]
    horizons: [2^20]
    horizons_for: {unknown-spline: [2^17]}
    seeds: 4
    trajectories: true
  agnostic-known:
    instances: bent_two_arm_ladder
    learners: [known-greedy, fixed-payment]
    horizons: [2^8, 2^16]
    seeds: 192
    seeds_for: {fixed-payment: 4}
  agnostic-unknown:
    instances: bent_k_profile_ladder
    learners: [unknown-zooming, fixed-payment]
    horizons: [2^14, 2^18, 2^22]
    horizons_for: {fixed-payment: [2^14, 2^18]}
    seeds_for: {fixed-payment: 4}

audits: {statements: 200, concentration: 200, proof_steps: 200, likelihood_ratio: 200, privacy_example: 200}
notebooks: [walkthrough, tutorial]
