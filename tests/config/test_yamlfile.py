"""The presets take a quicker parser than users' files do."""

import pytest

from paidreg.config.yamlfile import parse_yaml
from tests.studies import ROOT


@pytest.mark.parametrize("preset", sorted(ROOT.glob("config/*.yaml")), ids=lambda path: path.name)
def test_both_parsers_read_a_preset_alike(preset):
    text = preset.read_text(encoding="utf-8")
    assert parse_yaml(text, str(preset)) == parse_yaml(text, "elsewhere.yaml")
