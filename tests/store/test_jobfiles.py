"""Job files that are old, damaged or half written."""

import base64
import json
import os

import pyarrow.parquet as pq
import pytest

from paidreg.analysis import samples
from paidreg.pipeline import announcing
from paidreg.store import jobfiles
from tests.studies import ROOT, agenda_for, build, pending, table_bytes, tiny


def from_the_future(path):
    table = pq.read_table(path)
    footer = json.loads(table.schema.metadata[b"paidreg"]) | {"format_version": 99}
    pq.write_table(table.replace_schema_metadata({"paidreg": json.dumps(footer)}), path)


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda path: os.truncate(path, 500), "truncated"),
        (lambda path: os.truncate(path, 0), "truncated"),
        (from_the_future, "format version 99"),
    ],
)
def test_an_unreadable_job_is_named_kept_and_rebuilt(built, damage, reason):
    before, path = table_bytes(built), next((built / "results" / "jobs").glob("smooth/**/*.parquet"))
    damage(path)
    agenda, _ = agenda_for(built, tiny())
    assert {learner for learner, *_ in pending(agenda)} == {"round-robin"}
    assert path.name in (message := announcing.announce(agenda, 1))
    assert reason in message
    build(built, tiny())
    assert table_bytes(built) == before
    assert path.with_suffix(".parquet.unreadable").exists()


def test_a_flipped_bit_is_refused(built):
    path = next((built / "results" / "jobs").glob("smooth/**/*.parquet"))
    column = pq.read_metadata(path).row_group(0).column(jobfiles.COLUMNS.index("prediction_regret"))
    content = bytearray(path.read_bytes())
    content[column.data_page_offset - 3] ^= 1
    path.write_bytes(content)
    with pytest.raises(ValueError, match=f"{path.name} is damaged"):
        samples.gather(agenda_for(built, tiny())[0], built / "results" / "jobs")


def test_a_job_file_of_format_1_opens(tmp_path):
    path = tmp_path / "job.parquet"
    path.write_bytes(base64.b64decode((ROOT / "tests" / "stored" / "job_v1.parquet.b64").read_bytes()))
    units, columns = jobfiles.read_job(path)
    assert [(unit.first, unit.stop) for unit in units] == [(0, 4), (0, 4)]
    assert list(columns["seed"]) == [0, 1, 2, 3] * 2
    assert columns["paid"][-1] == pytest.approx(192)  # 256 rounds of paying 1/2 and 1 in turn
