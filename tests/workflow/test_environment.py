"""The conda environment of the script rules."""

import yaml
from helpers import ROOT


def test_the_environment_has_the_pinned_versions():
    environment = yaml.safe_load((ROOT / "workflow/envs/scripts.yaml").read_text())
    pins = environment["dependencies"][-1]["pip"]
    assert pins and set(pins) <= set((ROOT / "requirements.txt").read_text().split())
