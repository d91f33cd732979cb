"""From a config to its cells, grouped into the parts of the tidy tables."""

from collections.abc import Iterator

from mcpmod.studies.dose.grid import dose_parts
from mcpmod.studies.parts import Part
from mcpmod.studies.regression.grid import regression_parts
from mcpmod.studies.settings.config import Config, by_name


def parts(config: Config) -> Iterator[Part]:
    """Every part of every table but those of added sections, in the order of their rows."""
    for studies in by_name(config.studies).values():
        yield from dose_parts("mcpmod", studies, config.seed)
    if config.regression is not None:
        yield from regression_parts(config.regression, config.seed)
    for name, study in config.regressions.items():
        yield from regression_parts(study, config.seed, name)
    for studies in by_name(config.robustness).values():
        yield from dose_parts("robustness", studies, config.seed)
