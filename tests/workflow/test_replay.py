"""`replay_trial` says when NumPy's release could change the trial."""

import json

import numpy as np
import pytest
from helpers import PUBLISHED

from mcpmod import replay_trial
from mcpmod.workflow import numpy_streams

pytestmark = pytest.mark.filterwarnings("error")


def replay(folder, numpy):
    record = json.loads((PUBLISHED / "provenance.json").read_bytes())
    record["versions"]["numpy"] = numpy
    (file := folder / "provenance.json").write_text(json.dumps(record))
    return replay_trial(file, scenario="emax", censoring=0.5, n_per_dose=5, trial=3)


def test_a_release_with_the_same_streams_gives_no_warning(tmp_path):
    assert replay(tmp_path, "2.2.0").equals(replay(tmp_path, np.__version__))


@pytest.mark.parametrize("release", ["1.26.4", "2.20.0", "9.0.0"])
def test_a_release_whose_streams_are_unknown_gives_a_warning(release, tmp_path):
    with pytest.warns(UserWarning, match=f"numpy=={release}") as caught:
        assert len(replay(tmp_path, release)) == 25
    assert caught[0].filename == __file__


def test_so_does_an_installed_release_that_draws_other_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(numpy_streams, "stream", lambda *_: np.random.default_rng(0))
    with pytest.warns(UserWarning, match="another trial"):
        replay(tmp_path, "2.2.0")
    replay(tmp_path, np.__version__)
