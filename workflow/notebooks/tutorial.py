# %% [markdown]
# # paidreg from Python
#
# An **instance** says what a payment buys. Here four features are measured 1 + 8c times and averaged.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

import paidreg

instance = paidreg.averaging(dim=4)
print(f"best payment {instance.optimal_payment:.3f}, with loss {instance.optimal_loss:.3f}")
print(f"paying nothing loses {instance.best_loss(0):.3f}, and paying in full {instance.best_loss(1):.3f}")

# %% [markdown]
# `simulate` runs a learner on it, and gives a row for each seed and checkpoint.

# %%
runs = paidreg.simulate(instance, "known-greedy", horizon=10_000, seeds=range(20))
runs.tail(3)

# %% [markdown]
# Learners with the same seed see the same draws. `known-paper` and `unknown-paper` are the algorithms as printed,
# `known-greedy` drops the regulariser, and `unknown-tuned` is our variant with a smaller bonus.

# %%
names = ["known-paper", "known-greedy", "unknown-paper", "unknown-tuned"]
table = pd.concat(paidreg.simulate(instance, name, 10_000, seeds=20).assign(learner=name) for name in names)
colours = dict(zip(names, np.array(sns.color_palette("colorblind").as_hex())[[0, 2, 3, 4]], strict=True))
axis = sns.lineplot(table, x="t", y="regret", hue="learner", palette=colours, errorbar=("se", 2))
axis.set(xscale="log", yscale="log")
plt.show()

# %% [markdown]
# The `leap` engine approximates horizons that nobody can step through. `paidreg.theory` has the paper's formulas.

# %%
horizon = 10**18
far = paidreg.simulate(paidreg.two_arm(-paidreg.theory.hard_epsilon(horizon)), "known-greedy", horizon, 50, "leap")
print(
    f"regret is about {far[far.t == horizon].regret.mean() / paidreg.theory.known_floor(horizon):.0f} times the floor"
)

# %% [markdown]
# The learners also work in your own loop: pay, predict, update.

# %%
rng = np.random.default_rng(0)
learner = paidreg.KnownNoise(
    noise=lambda c: 1 / (1 + 8 * c), dim=2, horizon=1000, price=0.5, radius=1.0, subgaussian=1.0, regularize=False
)
for _ in range(1000):
    payment = learner.pay()
    x = rng.standard_normal(2)
    x_hat = x + rng.standard_normal(2) / np.sqrt(1 + 8 * payment)
    prediction = learner.predict(x_hat)
    learner.update(x_hat, y=x @ [0.6, 0.8])
print(f"it ends up paying {payment:.3f}")

# %% [markdown]
# Anything with those three methods can be simulated. Its constructor is passed the arguments that it names.


# %%
class Thrifty:
    """Never pays, and fits the predictor by ridge regression."""

    def __init__(self, dim):
        self.outer, self.cross = np.eye(dim), np.zeros(dim)

    def pay(self):
        return 0.0

    def predict(self, x_hat):
        return x_hat @ np.linalg.solve(self.outer, self.cross)

    def update(self, x_hat, y):
        self.outer += np.outer(x_hat, x_hat)
        self.cross += y * x_hat


paidreg.simulate(instance, Thrifty, horizon=2000, seeds=3).groupby("t").mean().drop(columns="seed").tail(1)

# %% [markdown]
# `make_instance` builds an instance of your own, and it can say which of the paper's assumptions it breaks.

# %%
private = paidreg.make_instance(covariance=1, theta=[0.6, 0.8], price=0.2, noise="laplace")
print(f"best payment {private.optimal_payment:.3f}")
private.broken_assumptions()
