"""Following the advice in a refusal, as a user would."""

import re

import pytest
from trial_files import read

from mcpmod import InputError


@pytest.fixture
def follow():
    """Read a file, and at each refusal add the options of the reading that a step names.

    A step is some words of that reading, and then pairs of a placeholder and its value. The numbers
    of subjects and events that the last reading promised must come true.
    """

    def run(path, steps, flags=""):
        promised = None
        for step in steps:
            words, *values = (step,) if isinstance(step, str) else step
            with pytest.raises(InputError) as refusal:
                read(path, flags)
            message = str(refusal.value)
            assert not re.search(
                r"(?i)(remove|delete|drop|exclude) (those|these|the) rows", message
            )
            lines = [line for line in message.splitlines() if words in line and " add --" in line]
            assert lines, message
            advice = re.search(r".* add (--.*?)(?: \((\S+) subjects, (\S+) events\))?\.$", lines[0])
            added, promised = advice[1], advice[2] and (advice[2], advice[3])
            for placeholder, value in zip(values[::2], values[1::2], strict=True):
                assert placeholder in added
                added = added.replace(placeholder, str(value), 1)
            flags += f" {added}"
        subjects = read(path, flags)
        assert promised in (None, (f"{len(subjects.event):,}", f"{subjects.event.sum():,}"))
        return subjects

    return run
