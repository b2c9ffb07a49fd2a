"""All the checks of the proof, in its order."""

from functools import partial

from paidreg.audit.any_law import arithmetic, laws, lemma, one_row, theorems
from paidreg.audit.evidence import Evidence, stream


def run(seed: int, samples: int) -> list[Evidence]:
    rng, examples, effort = partial(stream, seed), laws.examples(), max(samples // 200, 1)
    rows = {name: one_row.rows_of(law, rng(f"any-law, {name}"), min(effort, 16)) for name, law in examples.items()}
    return [
        *(one_row.check(step, rows) for step in ("tails", "moments", "mgf")),
        one_row.best_predictor(),
        *(one_row.check(step, rows) for step in ("curvature", "variance", "supermartingale")),
        arithmetic.good_event(),
        one_row.check("rounding", rows),
        arithmetic.collected(),
        *lemma.conclusions(examples, rng("any-law-lemma"), 2 * effort),
        lemma.needs_clean_rows(rng("any-law-needs-clean-rows")),
        arithmetic.survivors(),
        arithmetic.summed(),
        theorems.conclusion(examples, rng("any-law-known"), known=True),
        theorems.floor(rng("any-law-floor"), 2000 * effort),
        theorems.conclusion(examples, rng("any-law-unknown"), known=False),
        arithmetic.balance(),
    ]
