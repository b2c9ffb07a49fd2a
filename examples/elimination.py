"""A learner that plans blocks: it plays all its payments for a while, and drops those that are clearly worse."""

import numpy as np


class Elimination:
    def __init__(self, dim, horizon, price, radius, caution=2.0):
        self.payments = np.linspace(0, 1, round(horizon ** (1 / 3) / 4) + 2)
        self.price, self.radius, self.caution, self.pulls = price, radius, caution, 0
        self.xx = np.tile(np.eye(dim), (len(self.payments), 1, 1))  # ridge regression, one for each payment
        self.xy, self.yy = np.zeros((len(self.payments), dim)), np.zeros(len(self.payments))
        self.weights = np.zeros_like(self.xy)

    def plan(self):
        """A payment, a predictor and a number of rounds for each block."""
        lengths = np.linalg.norm(self.weights, axis=1, keepdims=True)
        predictors = self.weights / np.maximum(lengths / self.radius, 1)
        return self.payments, predictors, np.full(len(self.payments), self.pulls // 2 + 4)

    def observe(self, blocks):
        """Each block's sums of x x', x y and y^2."""
        self.pulls += int(blocks.rounds[0])
        xx, xy, yy = self.xx + blocks.xx, self.xy + blocks.xy, self.yy + blocks.yy
        weights = np.linalg.solve(xx, xy[..., None])[..., 0]
        errors = (yy - np.sum(weights * xy, axis=1)) / self.pulls
        losses, widths = errors + self.price * self.payments, self.caution * errors * np.sqrt(2 / self.pulls)
        kept = losses - widths <= np.min(losses + widths) if self.pulls > 30 else slice(None)
        self.payments, self.weights = self.payments[kept], weights[kept]
        self.xx, self.xy, self.yy = xx[kept], xy[kept], yy[kept]
