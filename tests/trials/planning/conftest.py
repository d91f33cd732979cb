import pytest


@pytest.fixture(scope="module")
def rough_plans():
    """For tests of what a plan says, and not of its precision."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mcpmod.trials.planning.power._MED_TRIALS", 3)
        patch.setattr("mcpmod.trials.planning.power._TESTED", 20)
        for name in "CONFIRMED", "ROUGH", "_OF_TYPE_I_ERROR":
            patch.setattr(f"mcpmod.trials.planning.planner.{name}", 0.05)
        yield
