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
    seeds_for: {known-greedy: 224}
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
    seeds_for: {known-greedy: 112}
  unknown-ladder:
    instances: k_profile_ladder
    learners: [unknown-paper, unknown-tuned, fixed-payment, round-robin]
    horizons: *stepped
    window: [2^12, 2^22]
    seeds: 4
    seeds_for: {unknown-tuned: 56}

  # The sampled T^(2/3): a ladder with four rungs to each doubling, and learners that plan blocks.
  unknown-dense:
    instances: k_profile_ladder
    parameters: {per_doubling: 4}
    learners: [unknown-zooming, commit-grid]
    engine: block
    horizons: &dense [2^16, 2^20, 2^24, 2^28, 2^32, 2^36, 2^40]
    seeds: 24
    seeds_for: {commit-grid: 4}
  told-dense:
    instances: k_profile_ladder
    parameters: {per_doubling: 4}
    learners: [known-descent]
    engine: block
    horizons: [2^16, 2^40]
    seeds: 32
  # A learner that is told the noise meets its hardest dips at about sqrt(T) cells, so its ladder runs on to there.
  told-far:
    instances: k_profile_ladder
    parameters: {up_to_power: 1/2}
    learners: [known-descent]
    engine: block
    horizons: *dense
    seeds: 48
  # The zooming grid where the best payment is 0, and where the loss is curved around it.
  corner:
    instances: averaging
    parameters: {price: 10}
    learners: [unknown-zooming, unknown-adaptive]
    engine: block
    horizons: *dense
    window: &late [2^24, 2^40]
    seeds: 128
  curved:
    instances: averaging
    learners: [unknown-zooming]
    engine: block
    horizons: *dense
    window: *late
    seeds: 32
  unknown-far:
    instances: k_profile
    learners: [unknown-paper, unknown-tuned, fixed-payment, round-robin]
    horizons: [2^23, 2^24]
    horizons_for: {unknown-paper: [2^28, 2^34, 2^40]}
    seeds: 4
    engine_for: {unknown-paper: bracket}
  known-control:
    instances: two_arm_ladder
    learners: [commit-pair]
    engine: block
    horizons: [2^10, 2^14, 2^18, 2^22]
    seeds: 8

  # The printed algorithms between proved bounds, at horizons that nobody can play. docs/brackets.md derives the
  # ladders' peaks, and the ranges in which each theorem's leading term dominates.
  known-long:
    instances: two_arm_ladder
    parameters: &peaked {per_doubling: 32, focus: 1.5}
    learners: [known-paper]
    engine: bracket
    horizons: [100, 1e4, 1e6, 1e8, 1e9, 1e10, 1e12, 1e14, 1e16, 1e18, 1e20, 1e22, 1e24]
    window: [1e12, 1e24]
  unknown-long: &unknown-bracket
    instances: k_profile_ladder
    parameters: *peaked
    learners: [unknown-paper]
    engine: bracket
    horizons: [100, 1e4, 1e6, 1e8, 1e10]
  unknown-forecast:
    <<: *unknown-bracket
    horizons: [1e12, 1e14, 1e16, 1e18, 1e20, 1e22, 1e24, 1e27, 1e30, 1e33, 1e36]
    window: [1e24, 1e36]
  known-far: {instances: two_arm, learners: [known-paper], engine: bracket, horizons: [2^28, 2^40, 1e18, 1e24]}
  # Algorithm 1 on Algorithm 2's ladder: what knowing the noise is worth.
  told-paper: &told-bracket
    {<<: *unknown-bracket, learners: [known-paper], horizons: [1e8, 1e10, 1e12, 1e14, 1e16, 1e18, 1e20, 1e22, 1e24]}
  # The theorems' other four variables. The signal is S and the scale is R.
  dimension-long: &known-sweep
    instances: two_arm_ladder
    parameters: *peaked
    learners: [known-paper]
    engine: bracket
    horizons: [1e30]
    sweep: {dimension: [1, 30, 1000]}
  known-by-dimension: {<<: *known-sweep, sweep: {dimension: [1e5, 1e6, 1e7]}}
  known-by-scale: {<<: *known-sweep, sweep: {scale: [4, 16, 64]}}
  known-by-small-signal: {<<: *known-sweep, sweep: {signal: [1/64, 1/16, 1/4]}}
  known-by-large-signal: {<<: *known-sweep, sweep: {signal: [32, 64, 128]}}
  known-by-price: {<<: *told-bracket, horizons: [1e24], sweep: {price: [1/2, 8, 128]}}
  dimension-forecast: &unknown-sweep {<<: *unknown-bracket, horizons: [1e36], sweep: {dimension: [1, 30, 1000]}}
  unknown-by-dimension: {<<: *unknown-sweep, sweep: {dimension: [1e5, 1e6, 1e7]}}
  unknown-by-scale: {<<: *unknown-sweep, sweep: {scale: [4, 16, 64]}}
  unknown-by-small-signal: {<<: *unknown-sweep, parameters: {<<: *peaked, price: 2^-13}, sweep: {signal: [1/64, 1/16, 1/4]}}
  unknown-by-large-signal: {<<: *unknown-sweep, parameters: {<<: *peaked, price: 512}, sweep: {signal: [32, 64, 128]}}
  unknown-by-price: {<<: *unknown-sweep, sweep: {price: [2^-9, 2^-5, 1/2]}}

  # The approximation and the forecast, each against a more exact method. No required claim rests on either, so these
  # runs are short. The cluster study has long ones, and requires that they agree.
  leap-known:
    instances: two_arm
    parameters: {epsilon: -1/256}
    learners: [known-paper, known-greedy]
    horizons: [2^14]
    seeds: 8
    seeds_for: {known-greedy: 16384}
    cross_checks: [{engine: leap}, {engine: leap, leap_fraction: 0.05}]
  leap-unknown:
    instances: k_profile
    parameters: {cells: 2, cell: 1}
    learners: [unknown-paper, unknown-tuned, unknown-width-3000]
    horizons: [2^16]
    seeds: 8
    seeds_for: {unknown-tuned: 1536, unknown-width-3000: 64}
    cross_checks: [{engine: leap}]
  leap-late: {instances: averaging, learners: [known-paper], horizons: [2^22], seeds: 2, cross_checks: [{engine: leap}]}
  fluid-check:
    instances: k_profile
    parameters: {cells: 1, cell: 1}
    learners: [unknown-paper]
    engine: leap
    horizons: [1e8, 1e9]
    seeds: 4
    cross_checks: [{engine: fluid}]
  # There Algorithm 2 still pulls its arms almost evenly. A narrower width brings the rest of its curve within reach.
  fluid-late:
    instances: k_profile_ladder
    learners: [unknown-width-300, unknown-width-3000]
    engine: leap
    horizons: [1e6, 1e8, 1e9, 1e10]
    window: [1e9, 1e10]
    seeds: 8
    seeds_for: {unknown-width-300: 4}
    cross_checks: [{engine: fluid}]

  # The hard ladders with more features and at other prices. docs/method.md derives these horizons and prices.
  dimension-told: &told
    instances: two_arm_ladder
    parameters: {within: 2.7}
    learners: [known-descent]
    engine: block
    dimensions: &dimensions [1, 2, 4, 8, 16, 32]
    horizons: [2^30]
    seeds: 96
  dimension-padded: &padded {<<: *told, instances: padded_two_arm_ladder}
  dimension-early:
    {<<: *padded, parameters: {}, dimensions: [8, 32], horizons: [2^14, 2^22, 2^30], seeds: 8}
  dimension-greedy:
    instances: padded_two_arm_ladder
    learners: [known-greedy, fixed-payment, known-descent]
    engine_for: {known-descent: block}
    dimensions: [2, 4, 8]
    horizons: [2^14]
    seeds: 4
    seeds_for: {known-descent: 48}
  dimension-untold: &untold
    instances: k_profile_ladder
    parameters: {per_doubling: 2, within: 2}
    learners: [unknown-zooming]
    engine: block
    dimensions: *dimensions
    horizons: [2^12, 2^18, 2^27]
    seeds: 24
  dimension-untold-padded: {<<: *untold, instances: padded_k_profile_ladder, dimensions: [1, 4, 16], horizons: [2^27], seeds: 16}
  dimension-tuned:
    instances: k_profile_ladder
    parameters: {within: 8}
    learners: [unknown-tuned]
    engine: leap
    leap_fraction: 0.05
    dimensions: [1, 4, 16, 32]
    horizons: [2^24]
    seeds: 4
  dimension-proved:
    instances: k_profile_ladder
    learners: [unknown-elimination]
    engine: block
    dimensions: [1, 4, 16]
    horizons: [2^32]
    seeds: 4
  price-low: &priced
    instances: k_profile_ladder
    parameters: {per_doubling: 4, within: 2}
    learners: [unknown-zooming]
    engine: block
    prices: [2^-7, 2^-6, 2^-5, 2^-4, 2^-3]
    horizons: [2^34]
    seeds: 48
  price-high: {<<: *priced, prices: [1/2, 3, 10, 30, 100], horizons: [2^28], seeds: 16}
  price-control: {<<: *priced, learners: [fixed-payment], engine: exact, prices: [2^-7, 2^-3], horizons: [2^21], seeds: 4}

  correlated:
    instances: correlated
    learners: [known-paper, known-greedy, unknown-paper, unknown-tuned]
    horizons: [2^9, 2^11, 2^13, 2^15]
    seeds_for: {known-greedy: 8}

  # What each learner pays, round by round.
  payments-step:
    instances: two_arm
    parameters: {epsilon: 0.25}
    learners: &everyone [known-paper, known-greedy, unknown-paper, unknown-tuned, unknown-zooming, fixed-payment, round-robin]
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
    seeds: 24
  smooth-flat:
    instances: smooth_flat
    learners: [known-greedy]
    engine: leap
    horizons: *smooth
    seeds: 256
  one-hot:
    instances: one_hot_ladder
    learners: [known-greedy]
    dimensions: [1, 2, 4, 8]
    horizons: [2^14]
    seeds: 12

  # A payment for each feature. The rungs are the same at every d, and the dips start from one cell, so that a learner
  # which learns nothing has neither rate. unknown-zooming is the baseline with one payment.
  per-feature-told:
    instances: per_feature_signs
    parameters: {within: 3}
    learners: [known-per-feature]
    engine: block
    dimensions: [2, 8, 32]
    horizons: [2^26]
    seeds: 32
  per-feature-untold:
    instances: per_feature_dips
    learners: [unknown-per-feature, unknown-zooming]
    engine: block
    dimensions: [4]
    horizons: [2^18, 2^24, 2^30]
    seeds: 6

  # The paper's Remark 1: what a predictor that is not linear gains, on two instances that no line can tell apart.
  richer-gaussian: &richer
    instances: averaging
    learners: [unknown-spline]
    horizons: [2^10, 2^14, 2^18]
    seeds: 3
  richer-yes-or-no: {<<: *richer, instances: yes_or_no, learners: [unknown-spline, known-greedy]}
  # An agnostic target, which is not linear in the feature: the best payment, and then the two rates.
  agnostic-payment:
    instances: bent_averaging
    learners: [known-greedy, known-descent, unknown-zooming, unknown-spline, fixed-payment]
    horizons: [2^17, 2^20]
    horizons_for: {unknown-spline: [2^17]}
    seeds: 4
    trajectories: true
  agnostic-known:
    instances: bent_two_arm_ladder
    learners: [known-greedy, fixed-payment]
    horizons: [2^10, 2^14, 2^18]
    seeds: 128
    seeds_for: {fixed-payment: 4}
  agnostic-unknown:
    instances: bent_k_profile_ladder
    learners: [unknown-zooming, fixed-payment]
    horizons: [2^14, 2^18, 2^22]
    horizons_for: {fixed-payment: [2^14, 2^18]}
    seeds: 8
    seeds_for: {fixed-payment: 4}

audits: {statements: 1000, concentration: 1000, proof_steps: 1000, likelihood_ratio: 1000, privacy_example: 1000}
notebooks: [walkthrough, tutorial]

# Every study shares these, wherever it has the experiments that they name. A few are only in cluster.yaml.
claims:
  floor-known: {rule: floor, experiments: [known-pair]}
  floor-unknown: {rule: floor, experiments: [unknown-cells]}
  floor-unknown-sampled: {rule: floor, experiments: [unknown-dense, unknown-far]}
  floor-unknown-control: {rule: floor-control, experiments: [told-dense]}
  ceiling-known:
    rule: ceiling
    experiments:
      [known-pair, known-ladder, correlated, dimension, dimension-leap, known-far, known-long, told-paper, dimension-long,
       known-by-dimension, known-by-scale, known-by-small-signal, known-by-large-signal, known-by-price]
    learners: [known-paper]
  ceiling-unknown:
    rule: ceiling
    experiments:
      [known-pair, unknown-cells, unknown-ladder, correlated, dimension, dimension-fluid, unknown-far, unknown-long,
       unknown-forecast, dimension-forecast, unknown-by-dimension, unknown-by-scale, unknown-by-small-signal,
       unknown-by-large-signal, unknown-by-price]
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
    {<<: *unknown-rate, experiments: [unknown-dense], learners: [unknown-zooming, unknown-adaptive], local_factor: 16}
  rate-known-paper: {<<: *known-rate, experiments: [known-long], learners: [known-paper]}
  rate-unknown-paper: {<<: *unknown-rate, experiments: [unknown-forecast], learners: [unknown-paper]}
  # The printed algorithms, judged on the whole of each bracket. docs/brackets.md derives these bands.
  floor-known-paper: {rule: floor, experiments: [known-far, known-long], learners: [known-paper]}
  floor-unknown-paper: {rule: floor, experiments: [unknown-far, unknown-long, unknown-forecast], learners: [unknown-paper]}
  logarithms-known-paper: {rule: bound-slope, experiments: [known-long], tolerance: 0.005}
  logarithms-unknown-paper: {rule: bound-slope, experiments: [unknown-forecast], window: [1e30, 1e36], tolerance: 0.005}
  share-known-paper:
    rule: share
    experiments:
      [known-long, dimension-long, known-by-dimension, known-by-scale, known-by-small-signal, known-by-large-signal]
    band: [0.03, 0.04]
  share-told-paper: {rule: share, experiments: [told-paper, known-by-price], window: [1e12, 1e24], band: [0.015, 0.025]}
  share-unknown-paper:
    rule: share
    experiments:
      [unknown-forecast, dimension-forecast, unknown-by-dimension, unknown-by-scale, unknown-by-small-signal,
       unknown-by-large-signal, unknown-by-price]
    band: [0.18, 0.26]
  dimension-known-paper: &linear-in-d
    {rule: exponent, axis: dimension, experiments: [known-by-dimension], band: [0.95, 1.05], rivals: [1/2, 2/3, 2]}
  scale-known-paper: &square-of-scale
    {rule: exponent, axis: scale, experiments: [known-by-scale], band: [1.9, 2.1], rivals: [1, 4/3, 4], under_bound: true}
  small-signal-known-paper: &square-of-signal {<<: *square-of-scale, axis: signal, experiments: [known-by-small-signal]}
  large-signal-known-paper: &fourth-of-signal
    {rule: exponent, axis: signal, experiments: [known-by-large-signal], band: [3.9, 4.1], rivals: [2, 8/3, 3]}
  price-known-paper: &free-of-price
    {rule: exponent, axis: price, experiments: [known-by-price], band: [-0.05, 0.05], rivals: [1/3], under_bound: true}
  dimension-unknown-paper: {<<: *linear-in-d, experiments: [unknown-by-dimension], band: [0.62, 0.72], rivals: [1/2, 1]}
  scale-unknown-paper: &two-thirds-of-square
    {rule: exponent, axis: scale, experiments: [unknown-by-scale], band: [1.23, 1.43], rivals: [2/3, 1, 2]}
  small-signal-unknown-paper: {<<: *two-thirds-of-square, axis: signal, experiments: [unknown-by-small-signal]}
  large-signal-unknown-paper:
    {<<: *fourth-of-signal, experiments: [unknown-by-large-signal], band: [2.57, 2.77], rivals: [4/3, 2, 3, 4]}
  price-unknown-paper: {<<: *free-of-price, experiments: [unknown-by-price], band: [0.28, 0.38], rivals: [0, 1/2, 2/3]}
  # The nearest real rival of each of Algorithm 1's exponents is Algorithm 2's, or its own in the other range.
  control-dimension-paper: {<<: *linear-in-d, rule: exponent-control, experiments: [unknown-by-dimension]}
  control-scale-paper: {<<: *square-of-scale, rule: exponent-control, experiments: [unknown-by-scale]}
  control-signal-paper:
    <<: *square-of-signal
    rule: exponent-control
    experiments: [known-by-large-signal, unknown-by-small-signal, unknown-by-large-signal]
  control-price-paper: {<<: *free-of-price, rule: exponent-control, experiments: [unknown-by-price]}
  # The controls of the sampled rates.
  control-known:
    <<: *known-rate
    rule: control
    experiments: [known-ladder, known-control]
    learners: [fixed-payment, round-robin, commit-pair]
  control-unknown: {<<: *unknown-rate, rule: control, learners: [fixed-payment, round-robin]}
  control-unknown-sampled:
    {<<: *sampled-rate, rule: control, experiments: [unknown-dense, told-far], learners: [commit-grid, known-descent]}
  # One learner, three rates. Each band ends halfway to the next rate, and must reject the other two instances.
  rate-corner: &corner
    {rule: rate, experiments: [corner], learners: &zooming [unknown-zooming], band: [0.45, 0.55], rivals: [3/5, 2/3]}
  rate-curved: &curved
    {rule: rate, experiments: [curved], learners: *zooming, band: [0.55, 0.633], rivals: [1/2, 2/3]}
  rate-flat: &flat
    {rule: rate, experiments: [unknown-dense], learners: *zooming, band: [0.633, 0.708], rivals: [3/5, 3/4]}
  control-corner: {<<: *corner, rule: control, learners: [unknown-adaptive]}
  control-corner-neighbour: {<<: *corner, rule: control, experiments: [curved]}
  control-curved-neighbours: {<<: *curved, rule: control, experiments: [corner, unknown-dense]}
  control-flat-neighbour: {<<: *flat, rule: control, experiments: [curved]}
  # A learner that learns nothing has the power 0 too, so each of these claims also has a ceiling.
  dimension-free-known: &free-known
    rule: exponent
    axis: dimension
    experiments: [dimension-told, dimension-padded]
    band: &no-power [-0.1, 0.1]
    rivals: [1/2, 2/3, 1]
    ceiling: 0.7
    rate: 1/2
  dimension-control-known:
    {<<: *free-known, rule: exponent-control, experiments: [dimension-greedy], learners: [known-greedy, fixed-payment]}
  dimension-free-unknown: &free-unknown {<<: *free-known, experiments: [dimension-untold], ceiling: 1, rate: 2/3}
  dimension-free-padded: {<<: *free-unknown, experiments: [dimension-untold-padded]}
  dimension-free-payment: {<<: *free-unknown, quantity: payment_regret, required: false}
  dimension-free-proved: {<<: *free-unknown, experiments: [dimension-proved], ceiling: 20}
  # These must be rejected by the power alone.
  dimension-control: &not-free
    {rule: exponent-control, axis: dimension, experiments: [unknown-by-dimension], band: *no-power}
  dimension-control-tuned: {<<: *not-free, experiments: [dimension-tuned], required: false}
  dimension-lower-order: {rule: lower-order, experiments: [dimension-early], factor: 2, required: false}
  price-low: &price-low
    {rule: exponent, axis: price, experiments: [price-low], band: [0.27, 0.42], rivals: [0, 1/2, 2/3]}
  price-high: &price-high
    {rule: exponent, axis: price, experiments: [price-high], band: [-0.08, 0.08], rivals: [1/3], ceiling: 1, rate: 2/3}
  control-price-low: {<<: *price-low, rule: exponent-control, experiments: [price-high, price-control]}
  control-price-high: {<<: *price-high, rule: exponent-control, experiments: [price-low]}
  # These two check the instances and no learner: a fixed payment passes them.
  slope-known:
    {rule: slope, experiments: [known-pair], learners: [known-paper, known-greedy], target: 1/2, tolerance: 0.05}
  slope-unknown:
    {rule: slope, experiments: [unknown-cells], learners: [unknown-paper, unknown-tuned], target: 2/3, tolerance: 0.05}
  dimension-known:
    rule: dimension-at-most
    experiments: [dimension, dimension-leap, dimension-long, known-by-dimension]
    learners: [known-paper]
    exponent: 1
    under_bound: true
  dimension-unknown:
    rule: dimension-at-most
    experiments: [dimension, dimension-fluid, dimension-forecast, unknown-by-dimension]
    learners: [unknown-paper]
    exponent: 2/3
    under_bound: true
  separation: &separation
    rule: separation
    experiments: [told-far, unknown-dense]
    learners: [known-descent, unknown-zooming]
    window: [2^16, 2^48]
  separation-adaptive: {<<: *separation, experiments: [told-dense, unknown-dense], learners: [known-descent, unknown-adaptive]}
  separation-tuned:
    rule: separation
    required: false
    experiments: [told-greedy, unknown-ladder, tuned-long]
    learners: [known-greedy, unknown-tuned]
    window: [2^12, 1e10]
  separation-paper:
    rule: separation
    experiments: [told-paper, unknown-forecast]
    learners: [known-paper, unknown-paper]
    window: [1e12, 1e24]
    windows: {unknown-paper: [1e24, 1e36]}
  leap-agrees: {rule: agreement, experiments: [leap-known, leap-late, leap-unknown], tolerance: 0.02, required: false}
  fluid-agrees: {rule: agreement, experiments: [fluid-check], tolerance: 0.02, required: false}
  forecast-agrees: {rule: agreement, experiments: [fluid-late], tolerance: 0.03, required: false}
  bracket-agrees: {rule: agreement, experiments: [known-leap, told-leap, unknown-leap, unknown-fluid], tolerance: 0.05}
  true-floor: {rule: true-floor, experiments: [known-pair]}
  smooth-curved: {rule: logarithmic, experiments: [smooth-curved], required: false}
  smooth-curved-ladder: {rule: logarithmic, experiments: [smooth-curved-ladder], required: false}
  smooth-flat: {rule: logarithmic, experiments: [smooth-flat], required: false}
  one-hot: &remark
    {rule: dimension-at-least, experiments: [one-hot], quantity: payment_regret, exponent: 1/2, required: false}
  one-hot-prediction: {<<: *remark, quantity: prediction_regret}
  one-hot-total: {<<: *remark, quantity: regret}
  # The first band ends halfway to each rival. 5/6 is the rate at d = 4 if a vector of payments is one arm.
  per-feature-told:
    {rule: exponent, axis: dimension, experiments: [per-feature-told], band: [1/4, 3/4], rivals: [0, 1]}
  per-feature-untold: &per-feature-rate
    {<<: *unknown-rate, experiments: [per-feature-untold], learners: [unknown-per-feature], rivals: [1/2, 3/4, 5/6]}
  per-feature-one-payment: {<<: *per-feature-rate, learners: *zooming, band: [0.92, 1.08], rivals: [2/3, 5/6]}
  per-feature-control-rate: {<<: *per-feature-rate, rule: control, learners: *zooming}
  per-feature-control-dimension: {<<: *not-free, experiments: [per-feature-told]}
  # A target that names a family is what the best of all predictors gets there, by integration.
  richer-gaussian: &no-gain
    {rule: limit, experiments: [richer-gaussian], learners: &spline [unknown-spline], target: averaging, tolerance: 0.01}
  richer-yes-or-no: &gain {<<: *no-gain, experiments: [richer-yes-or-no], target: yes_or_no}
  richer-control-gaussian: {<<: *gain, rule: limit-control, experiments: [richer-gaussian]}
  richer-control-yes-or-no: {<<: *no-gain, rule: limit-control, experiments: [richer-yes-or-no]}
  richer-control-line: {<<: *gain, rule: limit-control, learners: [known-greedy]}
  agnostic-payment: &line-pays
    rule: limit
    experiments: [agnostic-payment]
    learners: [known-greedy, known-descent, unknown-zooming]
    quantity: payment_regret
    target: 0
    tolerance: 0.01
  agnostic-control-payment: {<<: *line-pays, rule: limit-control, learners: [unknown-spline, fixed-payment]}
  # This tolerance is a third of the way to the line's best payment. The next is half of the way to the least
  # regret that any predictor can have at that payment.
  agnostic-richer-payment: &richer-pays
    {<<: *line-pays, learners: *spline, quantity: payment, target: bent_averaging, tolerance: 0.15}
  agnostic-richer-regret: {<<: *richer-pays, quantity: regret, tolerance: 0.09}
  agnostic-control-richer: {<<: *richer-pays, rule: limit-control, learners: [known-greedy, unknown-zooming, fixed-payment]}
  agnostic-known: &agnostic-known
    {rule: rate, experiments: [agnostic-known], learners: [known-greedy], band: [0.43, 0.57], rivals: [0, 2/3, 1]}
  # This band ends halfway to the nearest rival on each side.
  agnostic-unknown: &agnostic-unknown
    {rule: rate, experiments: [agnostic-unknown], learners: [unknown-zooming], band: [0.583, 0.708], rivals: [1/2, 3/4, 1]}
  agnostic-control-known: {<<: *agnostic-known, rule: control, learners: [fixed-payment]}
  agnostic-control-unknown: {<<: *agnostic-unknown, rule: control, learners: [fixed-payment]}
