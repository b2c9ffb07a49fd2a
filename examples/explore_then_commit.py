"""A learner of your own: try each of a few payments for a while, then keep the best."""

import numpy as np


class ExploreThenCommit:
    def __init__(self, dim, horizon, price, effort=1.0):
        arms = round(horizon ** (1 / 4)) + 1
        self.payments, self.price = np.linspace(0, 1, arms), price
        self.exploring = arms * max(round(effort * horizon ** (1 / 2)), 1)
        self.outer = np.tile(np.eye(dim), (arms, 1, 1))  # ridge regression, one for each payment
        self.cross, self.weights = np.zeros((arms, dim)), np.zeros((arms, dim))
        self.costs, self.rounds = np.zeros(arms), 0

    def pay(self):
        if self.rounds < self.exploring:
            self.arm = self.rounds % len(self.payments)
        elif self.rounds == self.exploring:
            self.arm = np.argmin(self.costs)
        return self.payments[self.arm]

    def predict(self, x_hat):
        return x_hat @ self.weights[self.arm]

    def update(self, x_hat, y):
        arm = self.arm
        self.costs[arm] += (self.predict(x_hat) - y) ** 2 + self.price * self.payments[arm]
        self.outer[arm] += np.outer(x_hat, x_hat)
        self.cross[arm] += y * x_hat
        self.weights[arm] = np.linalg.solve(self.outer[arm], self.cross[arm])
        self.rounds += 1
