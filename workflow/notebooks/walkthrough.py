# ---
# jupyter:
#   hide_code: true
# ---

# %% [markdown]
# # Do the theorems hold?
#
# A walk through *Online Linear Regression with Paid Stochastic Features* (Merlis, Jang and Cesa-Bianchi, AAAI
# 2026), from the problem to the verdicts. The paper has no figures or experiments: these are paidreg's, which is
# independent of its authors. Every measured number below is read from the study's `results/`.

# %%
import os
from pathlib import Path

from paidreg.publish.reader import Reader

study = Reader(Path(os.environ.get("PAIDREG_STUDY", ".")))
study.say(study.tally())

# %% [markdown]
# ## The problem
#
# Each round a learner pays c between 0 and 1, sees noisy features, and predicts a linear target. Paying more
# leaves less noise. The round costs the squared error plus a price times c, and regret is measured against the
# best fixed payment and predictor. It has two parts: **payment regret**, for paying the wrong amount, and
# **prediction regret**, for predicting badly at the payment made.
#
# The paper proves that the best possible regret is of order √T if the learner is told the noise at each payment,
# and T<sup>2/3</sup> if it is not. Its lower bounds come from two families of instances.

# %%
study.figure("instances")

# %% [markdown]
# ## The floors
#
# No algorithm can lose less than √T/240 on the first family. None that is not told the noise can lose less than
# T<sup>2/3</sup>/256 on the second.

# %%
study.figure("known_regret")
study.tell("floor-known", "known-greedy", "Algorithm 1 without its regulariser loses at least {value} times the floor")
study.tell(
    "true-floor",
    "known-greedy",
    "Its payment regret is at least {value} times the least possible, both averaged over the signs",
)
study.tell("true-floor", "likelihood-ratio", "A likelihood-ratio learner has {value} times that least payment regret")
study.figure("unknown_regret")
study.tell("floor-unknown", "unknown-paper", "Algorithm 2 loses at least {value} times its floor")

# %% [markdown]
# ## The rates
#
# A slope on those instances proves little. Their gaps shrink with T, so a policy that never learns scores the
# same slope. The test that can fail is the worst case over a **ladder** of instances, from the easiest down to the
# paper's. Controls whose rates are a little or a lot worse show that it does fail.

# %%
study.figure("headline")
study.tell("rate-known", "known-greedy", "With known noise, and no regulariser, the slope is {value}")
study.tell("rate-unknown-sampled", "unknown-zooming", "With unknown noise, our zooming grid has slope {value}")
study.tell("control-unknown-sampled", "commit-grid", "Exploring and committing has slope {value}, and must be rejected")
study.tell("floor-unknown-control", "known-descent", "A learner that is told the noise ends at {value} of that floor")
study.figure("ladders")
study.tell("control-known", "fixed-payment", "A fixed payment has slope {value}, and must be rejected")
study.figure("adaptive_grid")
study.tell("rate-unknown", "unknown-tuned", "Algorithm 2 with our smaller bonus has slope {value}")

# %% [markdown]
# ## One learner, three rates
#
# The rate 2/3 belongs to the ladder and not to the learner. Where fewer payments come close to the best one, the
# same zooming grid has fewer to try, and its regret grows more slowly.

# %%
study.figure("three_rates")
study.tell("rate-corner", "unknown-zooming", "Where the best payment is 0, its slope is {value}")
study.tell("rate-curved", "unknown-zooming", "Where the loss is curved around the best payment, it is {value}")
study.tell("rate-flat", "unknown-zooming", "On the ladder it is {value}")

# %% [markdown]
# ## Why the printed algorithms start slowly
#
# Their regulariser and bonus come from a concentration bound. Until that width falls below the scale of the loss
# itself, it outweighs the data.

# %%
study.figure("concentration")
study.tell("concentration", "", "The largest observed error is {value} of the stated width")
study.figure("payments")

# %% [markdown]
# ## The printed algorithms, at last
#
# Nobody can step through the horizons that this takes. A **bracket** is a pair of proved bounds on the expected
# regret, and needs no simulation. **Leap**, an approximation that decides in blocks, and **fluid**, a forecast with no
# sampling, serve other learners. Each of those two is checked against the method below it.

# %%
study.figure("long_approach")
study.tell("rate-known-paper", "known-paper", "Algorithm 1 as printed has a slope of {value}")
study.tell("rate-unknown-paper", "unknown-paper", "Algorithm 2 as printed has a slope of {value}")
study.figure("sharpness")
study.tell("share-known-paper", "known-paper", "Algorithm 1 loses this share of its explicit bound: {value}")
study.tell("share-unknown-paper", "unknown-paper", "For Algorithm 2 the share is {value}")
study.tell("leap-agrees", "known-greedy", "Leap's relative bias against the exact engine is {value}")
study.tell("fluid-agrees", "unknown-paper", "The forecast's relative bias against leap is {value}")
study.figure("scaled_width")
study.tell("forecast-agrees", "unknown-width-3000", "Through the bend, with a narrower width, it is {value}")

# %% [markdown]
# ## What knowing the noise is worth

# %%
study.figure("separation")
study.tell("separation", "known-descent", "For the practical learners the advantage grows as T to the power {value}")
study.tell("separation-paper", "known-paper", "For the printed ones, each where it has its rate, the power is {value}")

# %% [markdown]
# ## The dimension and the price
#
# The theorems allow regret to grow as d and d<sup>2/3</sup> with the number of features, and as the cube root of the
# price. These are the fitted exponents on the hard instances.

# %%
study.figure("dimension")
study.tell("dimension-free-known", "known-descent", "With known noise, our descent has the exponent {value} in d")
study.tell(
    "dimension-control-known", "known-greedy", "On padded instances, Algorithm 1 with no regulariser has {value}"
)
study.tell("dimension-free-unknown", "unknown-zooming", "With unknown noise, our zooming grid has {value}")
study.tell("dimension-known-paper", "known-paper", "With very many features, Algorithm 1 as printed has {value}")
study.tell("dimension-unknown-paper", "unknown-paper", "There Algorithm 2 as printed has {value}")
study.figure("price")
study.tell("price-low", "unknown-zooming", "At low prices the exponent in the price is {value}")
study.tell("price-high", "unknown-zooming", "At high prices it is {value}")

# %% [markdown]
# ## What the linear benchmark gives away
#
# Regret is measured against the best linear predictor, so a richer learner can have negative regret.

# %%
study.figure("linear_benchmark")
study.tell("richer-gaussian", "unknown-spline", "With a Gaussian feature its regret a round is {value}")
study.tell("richer-yes-or-no", "unknown-spline", "With a yes-or-no feature it is {value}")

# %% [markdown]
# ## The paper's open questions

# %%
study.figure("one_hot")
study.tell("one-hot", "known-greedy", "The remark suggests an exponent of 1/2. Payment regret has {value}")
study.tell("one-hot-prediction", "known-greedy", "Prediction regret has {value}")
study.figure("smooth_noise")
study.tell("smooth-curved", "known-greedy", "At a curved optimum a logarithm has {value} times a power law's misfit")
study.tell("smooth-curved-ladder", "known-greedy", "On the worst of a ladder with that noise it has {value} times")
study.tell("smooth-flat", "known-greedy", "On the flat landscape it has {value} times")

# %% [markdown]
# ## How much the proofs give away

# %%
study.figure("proof_steps")

# %% [markdown]
# ## On real data

# %%
study.figure("privacy_example")

# %% [markdown]
# ## All verdicts
#
# Rows that are not required are open questions, or slips in the paper's text, where `fails` is the finding.

# %%
study.verdicts()
