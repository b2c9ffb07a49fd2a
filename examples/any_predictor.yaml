# pip install river scikit-learn
# paidreg run --config examples/any_predictor.yaml --out my_models
seeds: 4
learners:
  tree: {use: river_model.py:Tree, label: Hoeffding tree}
  network: {use: sklearn_model.py:Network, label: Neural network}
instances:
  farm: {table: harvest.py:rows, target: harvest, price: 0.3, noise: averaging}
experiments:
  models:
    instances: farm
    learners: [tree, network, unknown-spline, unknown-zooming, known-greedy]
    horizons: [2^9, 2^11, 2^13]
