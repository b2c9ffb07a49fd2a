"""Reading and checking a study's configuration."""

import codecs

import pytest

from paidreg.pipeline import preparing
from paidreg.support.notation import parse_whole
from tests.studies import agenda_for, tiny

CLEAN = """# café
horizons: [64, 256]
seeds: 4
experiments:
  known-pair:
    instances: two_arm
    learners: [known-greedy]
"""


def load_text(tmp_path, text):
    path = tmp_path / "study.yaml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return preparing.make_agenda([path], {"outdir": str(tmp_path)})[0]


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("1e6", 10**6),
        ("1.0e6", 10**6),
        ("1_000_000", 10**6),
        ("2^20", 2**20),
        ("1e24", 10**24),
        ("1.0e+24", 10**24),
        ("0100", 100),
        (str(10**24 + 1), 10**24 + 1),
    ],
)
def test_horizons_are_exact_integers(tmp_path, written, value):
    (tmp_path / "study.yaml").write_text(f"horizons: [7, {written}]")
    assert preparing.load_config([tmp_path / "study.yaml"]).study.horizons == [7, value]
    assert preparing.load_config(overrides={"horizons": ["7", written]}).study.horizons == [7, value]
    assert preparing.load_config(overrides={"horizons": f"[7,{written}]"}).study.horizons == [7, value]


@pytest.mark.parametrize("written", ["2.5", "1e-3", "ten", "", "True", "9^99999", "1e99999", "nan"])
def test_other_text_is_no_integer(written):
    with pytest.raises(ValueError, match="not a whole number"):
        parse_whole(written)


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("\n", " \t\n").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, saved):
    assert load_text(tmp_path, saved) == load_text(tmp_path, CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seeds: 4", "sedes: 4", "line 3: sedes: unknown key; did you mean seeds"),
        ("learners:", "lerners:", "line 7: experiments.known-pair.lerners: unknown key; did you mean learners"),
        ("seeds: 4", "seeds: 4\nseeds: 5", "line 4: seeds is given twice, first on line 3"),
        ("    instances", "\tinstances", "line 6: a tab in the indentation"),
        ("seeds: 4", "seeds:\xa04", "line 3: a non-breaking space"),
        ("[64, 256]", "[64]", "line 2: horizons: a slope needs two"),
        ("[64, 256]", "[64, 2^6]", "line 2: horizons: 64 is listed twice"),
        ("[64, 256]", f"[1e20, {10**20 + 1}]", "too close to give a slope"),
        ("[64, 256]", "[0, 64]", "line 2: horizons.0: should be greater than or equal to 1"),
        ("[64, 256]", "[64, 1e12]", "experiments.known-pair: horizon 1e.12 is above .*: use leap for known-greedy"),
        ("[64, 256]", "[64, 256", "line 3"),
        ("seeds: 4", "seeds: 1e7", "seeds: .*1000000.*limit"),
        ("seeds: 4", "seeds: 1e6\njob_seconds: 1e-6", "job_seconds: the study needs over 50000 jobs"),
        ("two_arm", "averaging\n    parameters: {price: -1}", "price must be positive"),
        ("two_arm", "averaging\n    dimensions: [1, 999]", "known-pair: dim must be .* to 256, not 999"),
        ("two_arm", "two_arms", "instance 'two_arms' is unknown"),
        ("known-greedy", "greedy", "line 7: experiments.known-pair.learners: 'greedy' is not one of"),
        ("seeds: 4", "claims: {c: {rule: floor, experiments: [nope]}}", "claims.c: 'nope' is not in its experiments"),
        ("seeds: 4", "claims: {c: {rule: rate, experiments: [known-pair]}}", "claims.c.band: this key is needed"),
        ("seeds: 4", "learners: {mine: nowhere.py:Name}", "learners.mine: there is no file"),
        ("seeds: 4", "extends: study.yaml", "leads back"),
        ("seeds: 4", "loop: &a [*a]", "refers to itself"),
        ("seeds: 4", "#" * 2**20, "larger than 1 MiB"),
        (CLEAN, "", "must be a mapping"),
    ],
    ids=lambda text: text[:25],
)
def test_a_fault_gets_one_line_with_its_place(tmp_path, old, new, message):
    with pytest.raises(ValueError, match=message) as caught:
        load_text(tmp_path, CLEAN.replace(old, new))
    assert "\n" not in str(caught.value)
    assert "study.yaml" in str(caught.value)


def test_a_second_file_runs_only_its_experiments_and_the_claims_that_they_can_decide(tmp_path):
    agenda = load_text(tmp_path, CLEAN)
    assert {series.experiment for series in agenda.series} == {"known-pair"}
    assert (agenda.config["audits"], agenda.config["notebooks"]) == ({}, [])
    assert set(agenda.config["claims"]) == {"floor-known", "slope-known", "true-floor"}


def test_a_built_in_learners_parameter_may_be_a_fraction(tmp_path):
    agenda, _ = agenda_for(
        tmp_path, tiny(learners={"bold": {"use": "fixed-payment", "parameters": {"payment": "1/4"}}})
    )
    assert agenda.config["learners"]["bold"]["parameters"] == {"payment": 0.25}


def test_overrides_equal_the_same_keys_in_the_file(tmp_path):
    in_file, _ = agenda_for(tmp_path, tiny(horizons=[1024, 4096]))
    assert agenda_for(tmp_path, tiny(), horizons=["1024", "4096"])[0] == in_file
