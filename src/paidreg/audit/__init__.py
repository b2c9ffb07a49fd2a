"""Computations beside the regret study. Each audit's ``run(seed, samples)`` gives a table and its claims."""

# name -> module. The table is written to results/<name>.csv.
AUDITS = {
    "statements": "paidreg.audit.statements",
    "concentration": "paidreg.audit.concentration",
    "proof_steps": "paidreg.audit.proof_steps",
    "likelihood_ratio": "paidreg.audit.likelihood_ratio",
}
