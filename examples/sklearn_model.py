"""A model from scikit-learn predicts, and the zooming grid chooses the payments. It needs: pip install scikit-learn"""

from sklearn.neural_network import MLPRegressor

import paidreg


class Network:
    linear = False

    def __init__(self, **setting):
        self.grid, self.model = (
            paidreg.ZoomingGrid(**setting),
            MLPRegressor(hidden_layer_sizes=16, learning_rate_init=0.03),
        )
        self.rows = []

    def pay(self):
        return self.grid.pay()

    def predict(self, x_hat):
        return self.model.predict([x_hat]) if hasattr(self.model, "coefs_") else 0.0

    def update(self, x_hat, y):
        self.grid.update(x_hat, y)
        self.rows.append((x_hat, y))
        if len(self.rows) == 32:  # a call costs about as much for one row as for a batch
            self.model.partial_fit(*zip(*self.rows, strict=True))
            self.rows = []
