"""Each step of docs/dimension.md holds, and fails once a fault is planted in it."""

import math
from itertools import product

import numpy as np
import pytest
from scipy import special

from paidreg.audit.any_law import arithmetic, formulas, laws, lemma, one_row, theorems
from paidreg.audit.evidence import agrees, sampled
from paidreg.audit.index import STATEMENTS
from tests.audit.faults import rng, scaled

LAWS = laws.examples()
SIGNS, RARE, BINDING = "signs, d = 3", "rarely nonzero", "Gaussian, binding ball"
FAR = "far from zero"


def on_a_row(step, name):
    return lambda: one_row.check(step, {name: one_row.rows_of(laws.examples()[name], rng(), 1)})


def of_the_lemma(place, name=SIGNS):
    return lambda: lemma.conclusions({name: LAWS[name]}, rng(), 2)[place]


def of_a_theorem(known):
    return lambda: theorems.conclusion({FAR: LAWS[FAR]}, rng(), known)


def fit_then_shorten(moments, radius, right=laws.fit):
    """The free optimum, pulled back to the sphere: it is not the best predictor in the ball."""
    free, _ = right(moments, 1e6)
    short = free * np.minimum(1, radius / np.linalg.norm(free, axis=-1, keepdims=True))
    return short, laws.squared_error(moments, short)


def pooled(self, rng, paid, rows, right=laws.FiniteLaw.sums):
    """Every payment is shown the same rows."""
    return right(self, rng, 0, rows)


ANY_ROW_COUNTS = (one_row, "counted_rows", lambda: list(product(range(4), repeat=2)))
NO_CORRECTION = (laws.Law, "corrected", lambda self, sums, rows, paid: sums + 0 * self.moments)
NEVER_DROPS = (formulas, "remains", lambda estimates, width: np.ones(len(estimates), bool))
FAULTS = [
    ("tails", on_a_row("tails", "Gaussian, S much less than R"), scaled(formulas, "scale", 0.6)),
    ("tails", on_a_row("tails", FAR), (formulas, "scale", lambda radius, r, _: 20 * (radius * r) ** 2)),
    (
        "tails",
        on_a_row("tails", "Gaussian, noisy target"),
        (formulas, "scale", lambda radius, r, _, right=formulas.scale: right(radius, r)),
    ),
    ("moments", on_a_row("moments", RARE), scaled(formulas, "tail", 0.1)),
    ("mgf", on_a_row("mgf", RARE), scaled(formulas, "log_mgf", 0.5)),
    ("best-predictor", one_row.best_predictor, (formulas, "best_width", lambda v, level, n: 3 * v * level / n)),
    ("curvature", on_a_row("curvature", SIGNS), ANY_ROW_COUNTS),
    ("curvature", on_a_row("curvature", BINDING), (laws, "fit", fit_then_shorten)),
    ("variance", on_a_row("variance", "Gaussian, padded to d = 16"), ANY_ROW_COUNTS),
    ("variance", on_a_row("variance", RARE), (formulas, "capped", lambda residuals, cap: residuals**2)),
    ("supermartingale", on_a_row("supermartingale", FAR), scaled(formulas, "tilt", 16)),
    ("good-event", arithmetic.good_event, (formulas, "level", lambda k, t, delta: math.log(8 * t / delta))),
    ("good-event", arithmetic.good_event, scaled(formulas, "spacing", 0.5)),
    ("rounding", on_a_row("rounding", RARE), scaled(formulas, "capped", 10)),
    ("constants", arithmetic.collected, scaled(formulas, "tilt", 0.9)),
    ("constants", arithmetic.collected, scaled(formulas, "width", 0.99)),
    ("uniform", of_the_lemma(0, "Gaussian, padded to d = 16"), (lemma, "counts_for", lambda paid: np.ones(4, bool))),
    ("uniform", of_the_lemma(0), NO_CORRECTION),
    ("estimate", of_the_lemma(1), NO_CORRECTION),
    ("estimate", of_the_lemma(1, "Gaussian, noisy target"), (formulas, "width", formulas.excess)),
    ("excess", of_the_lemma(2), NO_CORRECTION),
    ("needs-clean-rows", lambda: lemma.needs_clean_rows(rng()), (lemma, "NOISIEST", 3)),
    ("survivors", arithmetic.survivors, (formulas, "remains", lambda them, w: them <= them.min() + 1.9 * w)),
    ("survivors", arithmetic.survivors, (formulas, "remains", lambda them, w: them <= them.min() + 2.1 * w)),
    ("sum", arithmetic.summed, scaled(formulas, "excess", 1.01)),
    ("sum", arithmetic.summed, (formulas, "width", lambda v, level, d, n: 2 * v * math.sqrt(d * level / n))),
    ("known", of_a_theorem(True), NEVER_DROPS),
    ("known", of_a_theorem(True), scaled(formulas, "width", 8)),
    ("floor", lambda: theorems.floor(rng(), 2000), scaled(formulas, "fitting_floor", 1.1)),
    ("unknown", of_a_theorem(False), NEVER_DROPS),
    ("unknown", lambda: theorems.conclusion({SIGNS: LAWS[SIGNS]}, rng(), False), (laws.FiniteLaw, "sums", pooled)),
    ("balance", arithmetic.balance, scaled(formulas, "unknown_grid", 2)),
]


@pytest.mark.parametrize(("step", "check", "fault"), FAULTS, ids=[step for step, *_ in FAULTS])
def test_a_step_fails_on_a_planted_fault(step, check, fault, monkeypatch):
    sound = check().claim
    assert (sound.claim, sound.verdict) == (f"any-law-{step}", "holds")
    monkeypatch.setattr(*fault)
    assert check().claim.verdict == "fails"


def test_every_step_has_a_planted_fault():
    assert {f"any-law-{step}" for step, *_ in FAULTS} == {name for name in STATEMENTS if name.startswith("any-law-")}


def test_the_formulas_are_those_of_the_page():
    """Worked out by hand, since a step and its check could share one wrong formula."""
    assert formulas.scale(2, 3) == 20 * 4 * 13 and formulas.scale(2, 3, noisy_target=True) == 20 * 61
    assert formulas.level(5, 10, 0.1) == pytest.approx(math.log(4000))
    setting = (2.0, 4.0, 3, 16)  # V, L, d, and n or T
    assert formulas.best_width(2.0, 4.0, 16) == 2.5
    assert (formulas.slack(*setting), formulas.width(*setting), formulas.excess(*setting)) == (108, 116, 216)
    assert formulas.bound_on_grid(*setting, 1.0) == 368 + 43_008 + 6
    assert formulas.bound_on_grid(*setting, 1.0, played=4) == 736 + 172_032 + 15
    assert formulas.unknown_bound(*setting, 1.0) == pytest.approx(24 * 16 + 58 * 96 + 368 + 57 * 576)
    assert formulas.unknown_grid(2.0, 4.0, 3, 10**6, 1.0) == 40  # K_1 = 39.7, K_2 = 41.7
    assert formulas.unknown_grid(2.0, 4.0, 300, 10**6, 1.0) == 5  # K_2 = 4.2


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_each_law_is_one_that_the_paper_allows(law):
    second, cross = law.moments[:, :-1, :-1], law.moments[:, :-1, -1]
    assert np.linalg.eigvalsh(second[:-1] - second[1:]).min() > -1e-12 and np.linalg.eigvalsh(second[-1]).min() > 0
    assert cross == pytest.approx(np.tile(cross[0], (4, 1)), abs=1e-12)  # the noise has mean zero
    for paid, length in product(range(4), (0.01, 0.5, 3)):
        # The noisy features are a sum of two independent vectors, each R^2-subgaussian.
        ways = rng().standard_normal((8, law.dim))
        ways *= length / law.subgaussian / np.linalg.norm(ways, axis=1, keepdims=True)
        chances, zero, others = law.residuals(paid, np.zeros(law.dim), ways)
        seen = others - zero
        assert np.abs(seen @ chances).max() <= law.radius * length / law.subgaussian * (1 + 1e-9)
        assert special.logsumexp(seen - (seen @ chances)[:, None], b=chances, axis=1).max() <= length**2 * (1 + 1e-6)


@pytest.mark.parametrize("name", [BINDING, "Gaussian, noisy target", SIGNS])
def test_sums_drawn_at_once_have_the_mean_and_variance_of_rows(name):
    law, stream, cases = LAWS[name], rng(), []
    predictor = -law.best[0]
    chances, residuals, _ = law.residuals(1, predictor, law.best)
    mean, variance = residuals**2 @ chances, residuals**4 @ chances - (residuals**2 @ chances) ** 2
    for rows in (2, 8, lemma.HORIZON):
        sums = np.array([law.sums(stream, 1, rows) for _ in range(1500)])
        scores = (laws.squared_error(sums, predictor) - rows * mean) / math.sqrt(rows * variance)
        cases += [sampled("mean", scores, 0), sampled("variance", scores**2, 1)]
    assert agrees("sums", "", cases).claim.verdict == "holds"


def test_the_lemma_is_watched_at_every_payment_and_to_the_horizon():
    estimates = lemma.watch(LAWS[SIGNS], rng(), 2)
    assert set(estimates.judged) == {0, 1, 2, 3} and estimates.rows.max() == lemma.HORIZON
