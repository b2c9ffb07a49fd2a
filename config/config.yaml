# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# The default study. config/README.md describes every key.

seed: 2026
horizons: [2^10, 2^12, 2^14, 2^16, 2^18, 2^20, 2^22]
seeds: 16
resamples: 2000
job_seconds: 55

experiments:
  # The paper's own hard instances.
  known-pair:
    instances: two_arm
    learners: [known-paper, known-greedy, unknown-paper, unknown-tuned, fixed-payment, round-robin]
    seeds: 4
    seeds_for: {known-greedy: 256}
  unknown-cells:
    instances: k_profile
    learners: [unknown-paper, unknown-tuned, fixed-payment, round-robin]

  # The worst case over a ladder of instances: the rate checks that can fail.
  known-ladder:
    instances: two_arm_ladder
    learners: [known-paper, known-greedy, fixed-payment, round-robin]
    horizons: &stepped [100, 2^8, 2^10, 2^12, 2^14, 2^16, 2^18, 2^20, 2^22]
    window: [2^10, 2^22]
    seeds: 4
    seeds_for: {known-greedy: 128}
  unknown-ladder:
    instances: k_profile_ladder
    learners: [unknown-paper, unknown-tuned, fixed-payment, round-robin]
    horizons: *stepped
    window: [2^12, 2^22]
    seeds: 4
    seeds_for: {unknown-tuned: 64}

  # The sampled T^(2/3): a ladder with four rungs to each doubling, and learners that plan blocks.
  unknown-dense:
    instances: k_profile_ladder
    parameters: {per_doubling: 4}
    learners: [unknown-adaptive, commit-grid]
    engine: block
    horizons: &dense [2^16, 2^20, 2^24, 2^28, 2^32, 2^36, 2^40]
    seeds: 16
    seeds_for: {commit-grid: 4}
  told-dense:
    instances: k_profile_ladder
    parameters: {per_doubling: 4}
    learners: [known-greedy]
    engine: leap
    horizons: *dense
    seeds: 32
  unknown-far:
    instances: k_profile
    learners: [unknown-paper, unknown-tuned, fixed-payment, round-robin]
    engine: leap
    leap_fraction: 0.05
    horizons: [2^28, 2^34, 2^40]
    seeds: 4
  known-control:
    instances: two_arm_ladder
    learners: [commit-pair]
    engine: block
    horizons: [2^10, 2^14, 2^18, 2^22]
    seeds: 8

  # The first two ladders at horizons that nobody can step through.
  known-long:
    instances: two_arm_ladder
    learners: [known-paper, known-greedy]
    engine: leap
    horizons: [1e7, 1e8, 1e9, 1e10, 1e12, 1e14, 1e16, 1e18, 1e21, 1e24]
    window: [1e12, 1e24]
    seeds: 4
    seeds_for: {known-greedy: 32}
  unknown-long:
    instances: k_profile_ladder
    learners: [unknown-paper, unknown-tuned]
    engine: leap
    horizons: [1e7, 1e8, 1e9, 1e10]
    seeds: 4
  unknown-forecast:
    instances: k_profile_ladder
    learners: [unknown-paper]
    engine: fluid
    horizons: [1e12, 1e14, 1e16, 1e18, 1e20, 1e22, 1e24, 1e27, 1e30, 1e33, 1e36]
    window: [1e24, 1e36]

  # Algorithm 1 on Algorithm 2's ladder: what knowing the noise is worth.
  told-greedy:
    instances: k_profile_ladder
    learners: [known-greedy]
    engine: leap
    horizons: [2^12, 2^14, 2^16, 2^18, 2^20, 2^22, 1e7, 1e8, 1e9, 1e10]
    seeds: 64
  told-paper:
    instances: k_profile_ladder
    learners: [known-paper]
    engine: leap
    horizons: [1e7, 1e8, 1e9, 1e10, 1e12, 1e14, 1e16, 1e18, 1e20, 1e22, 1e24]
    seeds: 8

  # Each method against the one below it.
  leap-known:
    instances: two_arm
    learners: [known-paper, known-greedy]
    horizons: [2^15]
    seeds: 64
    seeds_for: {known-greedy: 16384}
    cross_checks: [{engine: leap}, {engine: leap, leap_fraction: 0.05}]
  leap-unknown:
    instances: k_profile
    parameters: {cells: 2, cell: 1}
    learners: [unknown-paper, unknown-tuned, unknown-width-3000]
    horizons: [2^18]
    seeds: 64
    seeds_for: {unknown-tuned: 1024}
    cross_checks: [{engine: leap}, {engine: leap, leap_fraction: 0.02}, {engine: leap, leap_fraction: 0.05}]
  # Algorithm 1 as printed pays next to nothing at first. Here it runs until its payment is on the move.
  leap-late:
    instances: averaging
    learners: [known-paper]
    horizons: [2^27]
    seeds: 2
    cross_checks: [{engine: leap}, {engine: leap, leap_fraction: 0.01}, {engine: leap, leap_fraction: 0.05}]
  fluid-check:
    instances: k_profile
    parameters: {cells: 1, cell: 1}
    learners: [unknown-paper]
    engine: leap
    horizons: [1e10, 1e12]
    seeds: 4
    cross_checks: [{engine: fluid}]
  # There Algorithm 2 still pulls its arms almost evenly. A narrower width brings the rest of its curve within reach.
  fluid-late:
    instances: k_profile_ladder
    learners: [unknown-width-300, unknown-width-3000]
    engine: leap
    horizons: [1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12]
    window: [1e10, 1e12]
    seeds: 8
    seeds_for: {unknown-width-300: 4}
    cross_checks: [{engine: fluid}]

  # More than one dimension.
  dimension:
    instances: averaging
    learners: &algorithms [known-paper, known-greedy, unknown-paper, unknown-tuned]
    dimensions: &dimensions [1, 2, 4, 8, 16, 32]
    horizons: [2^11, 2^13, 2^15]
    seeds: 8
  # The printed algorithms again, where their bounds say something.
  dimension-long:
    instances: averaging
    learners: [known-paper]
    engine: leap
    dimensions: *dimensions
    horizons: [1e14]
    seeds: 2
  dimension-forecast:
    instances: averaging
    learners: [unknown-paper]
    engine: fluid
    dimensions: *dimensions
    horizons: [1e30]
    seeds: 4
  correlated:
    instances: correlated
    learners: *algorithms
    horizons: [2^9, 2^11, 2^13, 2^15]

  # What each learner pays, round by round.
  payments-step:
    instances: two_arm
    parameters: {epsilon: 0.25}
    learners: &everyone [known-paper, known-greedy, unknown-paper, unknown-tuned, unknown-adaptive, fixed-payment, round-robin]
    horizons: [2^20]
    seeds: 32
    trajectories: true
  payments-smooth:
    instances: averaging
    learners: *everyone
    horizons: [2^20]
    seeds: 16
    trajectories: true

  # The paper's open questions.
  smooth-curved:
    instances: averaging
    learners: [known-greedy]
    engine: leap
    horizons: &smooth [1e3, 1e4, 1e6, 1e8, 1e10, 1e12, 1e16, 1e20]
    seeds: 256
  smooth-curved-ladder:
    instances: smooth_curved_ladder
    learners: [known-greedy]
    engine: leap
    horizons: [1e3, 1e4, 1e6, 1e8, 1e12, 1e16]
    seeds: 48
  smooth-flat:
    instances: smooth_flat
    learners: [known-greedy]
    engine: leap
    horizons: *smooth
    seeds: 256
  one-hot:
    instances: one_hot_ladder
    learners: [known-greedy]
    dimensions: [1, 2, 4, 8, 16]
    horizons: [2^14]
    seeds: 16

audits: {statements: 1000, concentration: 1000, proof_steps: 1000, likelihood_ratio: 1000, privacy_example: 1000}
notebooks: [walkthrough, tutorial]

# Every study shares these, wherever it has the experiments that they name.
claims:
  floor-known: {rule: floor, experiments: [known-pair]}
  floor-unknown: {rule: floor, experiments: [unknown-cells]}
  floor-unknown-sampled: {rule: floor, experiments: [unknown-dense, unknown-far]}
  floor-unknown-control: {rule: floor-control, experiments: [told-dense]}
  ceiling-known:
    rule: ceiling
    experiments: [known-pair, known-ladder, known-long, told-paper, dimension, dimension-long, correlated]
    learners: [known-paper]
  ceiling-unknown:
    rule: ceiling
    experiments:
      [known-pair, unknown-cells, unknown-ladder, unknown-long, unknown-forecast, dimension, dimension-forecast, correlated]
    learners: [unknown-paper]
  rate-known: &known-rate
    rule: rate
    experiments: [known-ladder]
    learners: [known-greedy]
    band: [0.43, 0.57]
    rivals: [0, 2/3, 1]
  rate-unknown: &unknown-rate
    rule: rate
    experiments: [unknown-ladder]
    learners: [unknown-tuned]
    band: [0.60, 0.73]
    rivals: [1/2, 3/4, 1]
  rate-unknown-sampled: &sampled-rate
    {<<: *unknown-rate, experiments: [unknown-dense], learners: [unknown-adaptive], local_factor: 16}
  rate-known-paper: {<<: *known-rate, experiments: [known-long], learners: [known-paper]}
  rate-unknown-paper: {<<: *unknown-rate, experiments: [unknown-forecast], learners: [unknown-paper]}
  control-known:
    <<: *known-rate
    rule: control
    experiments: [known-ladder, known-control]
    learners: [fixed-payment, round-robin, commit-pair]
  control-unknown: {<<: *unknown-rate, rule: control, learners: [fixed-payment, round-robin]}
  control-unknown-sampled:
    {<<: *sampled-rate, rule: control, experiments: [unknown-dense, told-dense], learners: [commit-grid, known-greedy]}
  # These two check the instances and no learner: a fixed payment passes them.
  slope-known:
    {rule: slope, experiments: [known-pair], learners: [known-paper, known-greedy], target: 1/2, tolerance: 0.05}
  slope-unknown:
    {rule: slope, experiments: [unknown-cells], learners: [unknown-paper, unknown-tuned], target: 2/3, tolerance: 0.05}
  dimension-known:
    {rule: dimension-at-most, experiments: [dimension, dimension-long], learners: [known-paper], exponent: 1}
  dimension-unknown:
    {rule: dimension-at-most, experiments: [dimension, dimension-forecast], learners: [unknown-paper], exponent: 2/3}
  separation:
    rule: separation
    experiments: [told-dense, unknown-dense]
    learners: [known-greedy, unknown-adaptive]
    window: [2^16, 2^48]
  separation-tuned:
    rule: separation
    required: false
    experiments: [told-greedy, unknown-ladder, unknown-long]
    learners: [known-greedy, unknown-tuned]
    window: [2^12, 1e10]
  separation-paper:
    rule: separation
    experiments: [told-paper, unknown-forecast]
    learners: [known-paper, unknown-paper]
    window: [1e12, 1e24]
    windows: {unknown-paper: [1e24, 1e36]}
  leap-agrees: {rule: agreement, experiments: [leap-known, leap-late, leap-unknown], tolerance: 0.02}
  fluid-agrees: {rule: agreement, experiments: [fluid-check], tolerance: 0.02}
  forecast-agrees: {rule: agreement, experiments: [fluid-late], tolerance: 0.03}
  true-floor: {rule: true-floor, experiments: [known-pair]}
  smooth-curved: {rule: logarithmic, experiments: [smooth-curved], required: false}
  smooth-curved-ladder: {rule: logarithmic, experiments: [smooth-curved-ladder], required: false}
  smooth-flat: {rule: logarithmic, experiments: [smooth-flat], required: false}
  one-hot: &remark
    {rule: dimension-at-least, experiments: [one-hot], quantity: payment_regret, exponent: 1/2, required: false}
  one-hot-prediction: {<<: *remark, quantity: prediction_regret}
  one-hot-total: {<<: *remark, quantity: regret}
