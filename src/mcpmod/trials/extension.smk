"""Adds the target `validation` to the paper's workflow, which includes this file if it finds it."""

from mcpmod.trials.validation.extension import VALIDATION

EXTENSIONS.append(VALIDATION)
