"""Where each audited claim stands in the paper.

The paper's lemmas, its proposition and its corollary share one counter. Claims, remarks and theorems each have
their own.
"""

_KNOWN = "Theorem 2 (known-noise lower bound), Appendix B.1"
_UNKNOWN = "Theorem 4 (unknown-noise lower bound), Appendix C.1"
_DIP = "Claim 6 (properties of the dip)"
_OURS = "Beyond the paper"
_NO_D = f"{_OURS}: our proposition on the dimension"

STATEMENTS: dict[str, str] = {
    "loss-formula": "Claim 1 (loss formula)",
    "loss-optimum": "Claim 1 (closed-form optimum)",
    "one-sided-lipschitz": "Claim 2 (one-sided Lipschitzness)",
    "one-dimension-predictor": "Claim 3 (one-dimensional predictor)",
    "gaussian-loss": "Claim 4 (Gaussian loss)",
    "max-loss": "Claim 5 (maximum loss)",
    "regret-decomposition": "Lemma 1 (regret decomposition), linear predictors",
    "regret-decomposition-nonlinear": "Lemma 1 (regret decomposition), any predictor",
    "concentration": "Proposition 2 (known-noise concentration)",
    "convexity": "Proposition 2 (convexity under gamma)",
    "correction-needed": "Proposition 2, with the covariance correction dropped",
    "concentration-per-payment": "Corollary 3 (per-payment concentration)",
    "matrix-azuma": "Lemma 4 (matrix Azuma, quoted)",
    "subgaussian-norm": "Lemma 5 (subgaussian norm, quoted), tail",
    "subgaussian-mean": "Lemma 5 (subgaussian norm, quoted), mean",
    "matrix-concentration": "Lemma 6 (concentration of outer products)",
    "truncation-bias": "Lemma 6 (concentration of outer products), our repair of its truncation",
    "lipschitz-noise": "Remark 2 (Lipschitz noise), with the constant corrected",
    "output-noise-shift": "Remark 3 (output noise), Appendix B.2: the shift in loss",
    "concentration-output-noise": "Remark 3 (output noise), Appendix B.2: concentration",
    "grid-error": "Theorems 1 and 3 (upper bounds): the discretisation error",
    "proof-known-gaps": f"{_KNOWN}: the two gaps",
    "proof-known-counting": f"{_KNOWN}: from regret to the event on the count of payments",
    "proof-known-gap-bound": f"{_KNOWN}: gaps of at least eps/5",
    "proof-known-bretagnolle-huber": f"{_KNOWN}: Bretagnolle-Huber",
    "proof-known-logarithm": f"{_KNOWN}: the bound on the logarithm",
    "proof-known-kl-bound": f"{_KNOWN}: the KL bound",
    "proof-known-rounding": f"{_KNOWN}: the chance 1/12",
    "proof-known-conclusion": f"{_KNOWN}: the constant 1/240",
    "proof-unknown-depth": f"{_DIP}, part 2: the depth",
    "proof-unknown-logarithm": f"{_DIP}, part 1: the bound on the logarithm",
    "proof-unknown-variance-difference": f"{_DIP}, part 1: the difference in variance",
    "proof-unknown-least-variance": f"{_DIP}, part 1: the least variance",
    "proof-unknown-kl-bound": f"{_DIP}, part 1: the KL bound",
    "proof-unknown-pigeonhole": f"{_UNKNOWN}: pigeonhole",
    "proof-unknown-data-processing": f"{_UNKNOWN}: data processing",
    "proof-unknown-pinsker": f"{_UNKNOWN}: Pinsker",
    "proof-unknown-visits": f"{_UNKNOWN}: at most 3T/4 visits",
    "proof-unknown-ceiling": f"{_UNKNOWN}: rounding K up",
    "proof-unknown-conclusion": f"{_UNKNOWN}: the constant 1/256",
    "true-floor": f"{_OURS}: the exact least regret on Theorem 2's pair",
    "true-floor-limit": f"{_OURS}: the exact constant on Theorem 2's pair",
    "hardest-epsilon": f"{_OURS}: the hardest eps for Theorem 2's pair",
    "smooth-flat-gap": f"{_OURS}: the conjecture on smooth noise after Theorem 2",
    "dimension-proof-residuals": f"{_NO_D}, step 1: the estimate",
    "dimension-proof-failure": f"{_NO_D}, step 2: the good event",
    "dimension-proof-survivors": f"{_NO_D}, step 3: who survives",
    "dimension-proof-gaps": f"{_NO_D}, step 4: the payments",
    "dimension-proof-excess": f"{_NO_D}, step 5: the predictors",
    "dimension-proof-fitting": f"{_NO_D}, step 5: their sum, with phase 0",
    "dimension-proof-balance": f"{_NO_D}, step 6: the choice of K",
    "dimension-proof-conclusion": f"{_NO_D}: the bound itself",
    "slip-dip-slope": "Appendix C.1, definition of the dipped profile",
    "slip-wrong-measure": "Proof of Theorem 2 (known-noise lower bound), regret under p+",
    "slip-gamma-in-sum": "Proof of Proposition 2 (convexity under gamma)",
    "slip-doubled-dimension": "Proof of Proposition 2 (known-noise concentration), the mixed term",
    "slip-lipschitz-constant": "Remark 2 (Lipschitz noise)",
    "slip-absorbed-price": "Proof of Theorem 3 (unknown-noise upper bound), the last step",
}
