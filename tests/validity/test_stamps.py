"""A step is current only for the very inputs that it was made from, whatever their names and times."""

import os
import shutil

from paidreg.pipeline.steps import Steps
from paidreg.support.files import write_text
from paidreg.validity.stamps import stamp_text
from tests.agenda.test_own_learners import study, write
from tests.studies import agenda_for, simulate

STEP = "summarise_experiment.e"


def test_a_job_with_an_old_name_and_new_numbers_makes_a_step_stale(tmp_path, monkeypatch):
    write(tmp_path / "own.py", top="import os", pay="float(os.environ['PAYMENT']) if self.n > 200 else 0.5")
    monkeypatch.setenv("PAYMENT", "0.1")
    agenda, layout = simulate(tmp_path, config := study(mine="own.py:Own"))
    inputs = [f"results/jobs/{name}.parquet" for name in agenda.jobs]
    write_text(layout.stamp(STEP), stamp_text(Steps(agenda, layout)[STEP](), inputs, tmp_path))
    os.utime(tmp_path / inputs[0])
    assert Steps(*agenda_for(tmp_path, config)).is_current(STEP)
    for payment, is_current in {"0.9": False, "0.1": True}.items():
        shutil.rmtree(layout.jobs)
        assert not Steps(agenda, layout).is_current(STEP)
        monkeypatch.setenv("PAYMENT", payment)
        assert simulate(tmp_path, config)[0].jobs.keys() == agenda.jobs.keys()
        assert Steps(agenda, layout).is_current(STEP) == is_current
