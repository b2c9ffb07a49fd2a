# paidreg run --config examples/own_learner.yaml --out my_study

horizons: [2^8, 2^10, 2^12]
seeds: 4

learners:
  explore-then-commit:
    use: explore_then_commit.py:ExploreThenCommit
    parameters: {effort: 2}

instances:
  private-survey:
    covariance: [[1, 0.3], [0.3, 1]]
    theta: [0.6, 0.5]
    price: 0.2
    noise: {profile: laplace, epsilon: [4, 30]}

# These names are the default study's, so its floor and rate claims apply to the new learner.
experiments:
  unknown-cells:
    instances: k_profile
    learners: [explore-then-commit, round-robin]
  unknown-ladder:
    instances: k_profile_ladder
    learners: [explore-then-commit, unknown-paper, round-robin]
  survey:
    instances: private-survey
    learners: [explore-then-commit, known-greedy, unknown-tuned]
