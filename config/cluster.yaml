# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# Over a hundred times the default study's work, in jobs of minutes: its claims and figures, with more seeds
# and every round played up to 2^26. docs/cluster.md says how to run it.

outdir: out/cluster
horizons: [2^10, 2^12, 2^14, 2^16, 2^18, 2^20, 2^22, 2^24, 2^26]
seeds: 64
resamples: 4000
job_seconds: 300

experiments:
  known-pair:
    instances: two_arm
    learners: &everyone [known-paper, known-greedy, unknown-paper, unknown-tuned, fixed-payment, round-robin]
    seeds_for: {known-greedy: 4096}
  unknown-cells:
    instances: k_profile
    learners: [unknown-paper, unknown-tuned, fixed-payment, round-robin]
    seeds_for: {unknown-tuned: 1024}
  known-ladder:
    instances: two_arm_ladder
    learners: [known-paper, known-greedy, fixed-payment, round-robin]
    horizons: &stepped [100, 2^8, 2^10, 2^12, 2^14, 2^16, 2^18, 2^20, 2^22, 2^24, 2^26]
    window: [2^10, 2^26]
    seeds: 16
    seeds_for: {known-greedy: 1024}
  unknown-ladder:
    instances: k_profile_ladder
    learners: [unknown-paper, unknown-tuned, fixed-payment, round-robin]
    horizons: *stepped
    window: [2^12, 2^26]
    seeds: 32
    seeds_for: {unknown-tuned: 512}
  unknown-dense:
    instances: k_profile_ladder
    parameters: {per_doubling: 4}
    learners: [unknown-zooming, unknown-adaptive, commit-grid]
    engine: block
    horizons: &dense [2^16, 2^20, 2^24, 2^28, 2^32, 2^36, 2^40, 2^44, 2^48]
    seeds: 256
    seeds_for: {commit-grid: 16}
  told-dense:
    instances: k_profile_ladder
    parameters: {per_doubling: 4}
    learners: &told-pair [known-descent, known-greedy]
    engine: block
    engine_for: {known-greedy: leap}
    horizons: *dense
    seeds: 512
  told-far:
    instances: k_profile_ladder
    parameters: {up_to_power: 1/2}
    learners: *told-pair
    engine: block
    engine_for: {known-greedy: leap}
    horizons: *dense
    seeds: 1024
  corner:
    instances: averaging
    parameters: {price: 10}
    learners: [unknown-zooming, unknown-adaptive]
    engine: block
    horizons: *dense
    window: &late [2^24, 2^48]
    seeds: 4096
  curved: {instances: averaging, learners: [unknown-zooming], engine: block, horizons: *dense, window: *late, seeds: 512}
  unknown-far:
    instances: k_profile
    learners: [unknown-paper, unknown-tuned, fixed-payment, round-robin]
    engine: leap
    leap_fraction: 0.05
    horizons: [2^28, 2^34, 2^40, 2^48]
    seeds: 16
    engine_for: {unknown-paper: bracket}
  known-control:
    instances: two_arm_ladder
    learners: [commit-pair]
    engine: block
    horizons: [2^10, 2^14, 2^18, 2^22, 2^26]
    seeds: 256
  known-long:
    instances: two_arm_ladder
    parameters: &peaked {per_doubling: 128, focus: 2}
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
  told-paper: &told-bracket
    {<<: *unknown-bracket, learners: [known-paper], horizons: [1e8, 1e10, 1e12, 1e14, 1e16, 1e18, 1e20, 1e22, 1e24]}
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
  # The approximate engines against the brackets, and the variants that only leap takes this far.
  known-leap:
    instances: two_arm_ladder
    learners: [known-paper]
    engine: bracket
    horizons: &long [1e8, 1e9, 1e10, 1e11, 1e12, 1e14, 1e16, 1e18, 1e20, 1e22, 1e24]
    window: [1e12, 1e24]
    cross_checks: [{engine: leap}]
  told-leap:
    {instances: k_profile_ladder, learners: [known-paper], engine: bracket, horizons: *long, cross_checks: [{engine: leap}]}
  unknown-leap:
    instances: k_profile_ladder
    learners: [unknown-paper]
    engine: bracket
    horizons: &far [1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14]
    seeds: 16
    cross_checks: [{engine: leap}]
  unknown-fluid:
    instances: k_profile_ladder
    learners: [unknown-paper]
    engine: bracket
    horizons: [1e12, 1e14, 1e16, 1e18, 1e20, 1e22, 1e24, 1e26, 1e28, 1e30, 1e32, 1e34, 1e36]
    seeds: 16
    cross_checks: [{engine: fluid}]
  greedy-long:
    {instances: two_arm_ladder, learners: [known-greedy], engine: leap, horizons: *long, window: [1e12, 1e24], seeds: 2048}
  tuned-long: {instances: k_profile_ladder, learners: [unknown-tuned], engine: leap, horizons: *far, seeds: 16}
  told-greedy:
    instances: k_profile_ladder
    learners: [known-greedy]
    engine: leap
    horizons: [2^12, 2^14, 2^16, 2^18, 2^20, 2^22, 2^24, 2^26, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14]
    seeds: 2048
  leap-known:
    instances: two_arm
    learners: [known-paper, known-greedy]
    horizons: [2^15, 2^20]
    seeds: 256
    seeds_for: {known-greedy: 65536}
    cross_checks: [{engine: leap}, {engine: leap, leap_fraction: 0.01}, {engine: leap, leap_fraction: 0.05}]
  leap-unknown:
    instances: k_profile
    parameters: {cells: 2, cell: 1}
    learners: [unknown-paper, unknown-tuned, unknown-width-3000]
    horizons: [2^18, 2^24]
    seeds_for: {unknown-tuned: 8192}
    cross_checks: [{engine: leap}, {engine: leap, leap_fraction: 0.02}, {engine: leap, leap_fraction: 0.05}]
  leap-late:
    instances: averaging
    learners: [known-paper]
    horizons: [2^27, 2^31]
    seeds: 16
    cross_checks: [{engine: leap}, {engine: leap, leap_fraction: 0.01}, {engine: leap, leap_fraction: 0.05}]
  fluid-check:
    instances: k_profile
    parameters: {cells: 1, cell: 1}
    learners: [unknown-paper]
    engine: leap
    horizons: [1e10, 1e12, 1e15]
    seeds: 8
    cross_checks: [{engine: fluid}]
  fluid-late:
    instances: k_profile_ladder
    learners: [unknown-width-300, unknown-width-3000]
    engine: leap
    leap_fraction: 0.01  # leap is high by about half of this, and its bias must not be taken for the forecast's
    horizons: [1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14]
    window: [1e10, 1e14]
    seeds: 32
    seeds_for: {unknown-width-300: 16}
    cross_checks: [{engine: fluid}]
  dimension-told: &told
    instances: two_arm_ladder
    parameters: {within: 8}
    learners: [known-descent]
    engine: block
    dimensions: &dimensions [1, 2, 4, 8, 16, 32, 64]
    horizons: [2^34]
    seeds: 512
  dimension-padded: &padded {<<: *told, instances: padded_two_arm_ladder}
  dimension-early:
    {<<: *padded, parameters: {}, dimensions: [8, 16, 32, 64], horizons: [2^14, 2^22, 2^30], seeds: 128}
  dimension-greedy:
    instances: padded_two_arm_ladder
    learners: [known-greedy, fixed-payment, known-descent]
    engine_for: {known-descent: block}
    dimensions: [2, 4, 8, 16, 32]
    horizons: [2^17]
    seeds: 16
    seeds_for: {known-descent: 256}
  dimension-untold: &untold
    instances: k_profile_ladder
    parameters: {per_doubling: 2, within: 2}
    learners: [unknown-zooming]
    engine: block
    dimensions: *dimensions
    horizons: [2^12, 2^18, 2^30]
    seeds: 32
  dimension-untold-padded: {<<: *untold, instances: padded_k_profile_ladder, horizons: [2^30]}
  dimension-tuned:
    {instances: k_profile_ladder, learners: [unknown-tuned], engine: leap, dimensions: *dimensions, horizons: [2^28], seeds: 32}
  dimension-proved:
    {instances: k_profile_ladder, learners: [unknown-elimination], engine: block, dimensions: [1, 2, 4, 8, 16], horizons: [2^36], seeds: 16}
  price-low: &priced
    instances: k_profile_ladder
    parameters: {per_doubling: 4, within: 2}
    learners: [unknown-zooming]
    engine: block
    prices: [2^-9, 2^-8, 2^-7, 2^-6, 2^-5, 2^-4, 2^-3]
    horizons: [2^40]
    seeds: 128
  price-high: {<<: *priced, prices: [1/2, 3, 10, 30, 100, 300], horizons: [2^36]}
  price-control: {<<: *priced, learners: [fixed-payment], engine: leap, seeds: 8}
  # The printed algorithms against the dimension, on one easy instance.
  dimension:
    instances: averaging
    learners: &algorithms [known-paper, known-greedy, unknown-paper, unknown-tuned]
    dimensions: *dimensions
    horizons: [2^12, 2^15, 2^18]
  dimension-leap:
    {instances: averaging, learners: [known-paper], engine: leap, dimensions: *dimensions, horizons: [1e14]}
  dimension-fluid:
    {instances: averaging, learners: [unknown-paper], engine: fluid, dimensions: *dimensions, horizons: [1e30], seeds: 2}
  correlated: {instances: correlated, learners: *algorithms, horizons: [2^10, 2^12, 2^14, 2^16, 2^18, 2^20]}
  payments-step:
    {instances: two_arm, parameters: {epsilon: 0.25}, learners: *everyone, horizons: [2^26], trajectories: true}
  payments-smooth: {instances: averaging, learners: *everyone, horizons: [2^26], trajectories: true}
  smooth-curved:
    instances: averaging
    learners: [known-greedy]
    engine: leap
    horizons: &smooth [1e3, 1e4, 1e6, 1e8, 1e10, 1e12, 1e16, 1e20, 1e24]
    seeds: 8192
  smooth-curved-ladder:
    {instances: smooth_curved_ladder, learners: [known-greedy], engine: leap, horizons: *smooth, seeds: 1024}
  smooth-flat: {instances: smooth_flat, learners: [known-greedy], engine: leap, horizons: *smooth, seeds: 8192}
  one-hot:
    {instances: one_hot_ladder, learners: [known-greedy], dimensions: [1, 2, 4, 8, 16, 32], horizons: [2^16], seeds: 256}
  per-feature-told:
    instances: per_feature_signs
    parameters: {within: 12}
    learners: [known-per-feature]
    engine: block
    dimensions: *dimensions
    horizons: [2^34]
    seeds: 512
  per-feature-untold:
    instances: per_feature_dips
    parameters: {per_doubling: 2}
    learners: [unknown-per-feature, unknown-zooming]
    engine: block
    dimensions: [4]
    horizons: [2^18, 2^24, 2^30, 2^36, 2^42]
  richer-gaussian: &richer
    {instances: averaging, learners: [unknown-spline], horizons: [2^10, 2^13, 2^16, 2^19, 2^22], seeds: 32}
  richer-yes-or-no: {<<: *richer, instances: yes_or_no, learners: [unknown-spline, known-greedy]}
  agnostic-payment:
    instances: bent_averaging
    learners: [known-greedy, known-descent, unknown-zooming, unknown-spline, fixed-payment]
    horizons: [2^22]
    seeds: 32
    trajectories: true
  agnostic-known:
    instances: bent_two_arm_ladder
    learners: [known-greedy, fixed-payment]
    horizons: [2^10, 2^14, 2^18, 2^22]
    seeds: 1024
    seeds_for: {fixed-payment: 8}
  agnostic-unknown:
    instances: bent_k_profile_ladder
    learners: [unknown-zooming, fixed-payment]
    horizons: [2^14, 2^18, 2^22, 2^26]
    seeds_for: {fixed-payment: 8}

# This study has the seeds and horizons to require that the methods agree.
claims.leap-agrees.required: true
claims.fluid-agrees.required: true
claims.forecast-agrees.required: true

audits: {statements: 10000, concentration: 10000, proof_steps: 10000, likelihood_ratio: 10000, privacy_example: 10000}
notebooks: [walkthrough, tutorial]
