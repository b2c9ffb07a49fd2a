"""Four kills of a real run, one of each kind."""

from benchmarks.kills import VICTIMS, survive


def test_a_study_resumes_by_itself_to_a_clean_runs_tables(tmp_path):
    struck, equal = survive(tmp_path, kills=len(VICTIMS))
    assert struck == dict.fromkeys(VICTIMS, 1)
    assert set(equal) == {True}
