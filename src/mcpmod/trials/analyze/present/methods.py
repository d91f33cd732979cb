"""The methods paragraph, and the works that it cites."""

from typing import NamedTuple

import yaml

from mcpmod import __version__
from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.prose import TEMPLATES
from mcpmod.trials.inference.comparisons import MOST_FOR_ALL_SETS
from mcpmod.trials.inference.conclusion import CLEARLY_BETTER


class Methods(NamedTuple):
    """What was done in this trial."""

    paragraph: str
    references: list[str]


def methods(account: Account) -> Methods:
    """For the recommended conclusion."""
    works, cited = yaml.safe_load((TEMPLATES / "references.yaml").read_bytes()), {}

    def cite(key: str) -> str:
        cited[key] = works[key]
        return key

    paragraph = account.say(
        "methods.paragraph",
        cite=cite,
        version=__version__,
        clearly_better=CLEARLY_BETTER,
        most_for_all_sets=MOST_FOR_ALL_SETS,
    )
    return Methods(paragraph, sorted(cited.values()))
