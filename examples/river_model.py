"""A model from river predicts, and the zooming grid chooses the payments. It needs: pip install river"""

from river import tree

import paidreg


class Tree:
    linear = False

    def __init__(self, **setting):
        self.grid, self.model = paidreg.ZoomingGrid(**setting), tree.HoeffdingTreeRegressor(grace_period=50, tau=0.2)

    def pay(self):
        return self.grid.pay()

    def predict(self, x_hat):
        return self.model.predict_one(dict(enumerate(x_hat.tolist())))

    def update(self, x_hat, y):
        self.grid.update(x_hat, y)
        self.model.learn_one(dict(enumerate(x_hat.tolist())), y)
