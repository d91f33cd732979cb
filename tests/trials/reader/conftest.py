"""Following the advice in a refusal, as a user would."""

import re

import pytest
from advice import OFFER
from trial_files import read

from mcpmod import InputError


@pytest.fixture
def follow():
    """Read a file, and at each refusal add the options of the reading that a step names.

    A step is some words of that reading, and then pairs of a placeholder and its value. It must be
    the first that is offered, unless `is_likeliest` is false. The numbers of subjects and events
    that the last reading promised must come true.
    """

    def run(path, steps, flags="", *, is_likeliest=True):
        promised = None
        for step in steps:
            words, *values = (step,) if isinstance(step, str) else step
            with pytest.raises(InputError) as refusal:
                read(path, flags)
            offers = list(OFFER.finditer(str(refusal.value)))
            chosen = [offer for offer in offers if words in offer[0]]
            assert chosen and (chosen[0] is offers[0] or not is_likeliest), refusal.value
            added, promised = chosen[0][1], chosen[0][2] and chosen[0].group(2, 3)
            for placeholder, value in zip(values[::2], values[1::2], strict=True):
                assert placeholder in added
                added = re.sub(rf"\b{placeholder}\b", str(value), added, count=1)
            flags += f" {added}"
        subjects = read(path, flags)
        assert promised in (None, (f"{len(subjects.event):,}", f"{subjects.event.sum():,}"))
        return subjects

    return run
