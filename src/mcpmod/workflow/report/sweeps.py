"""The combinations of a study's sweep, as columns and in words."""

from typing import Any

from mcpmod.workflow.report.catalogue import Provenance

_DISTRIBUTIONS = {
    "weibull": "Weibull",
    "lognormal": "log-normal",
    "loglogistic": "log-logistic",
    "gompertz": "Gompertz",
}
_SCALES = {"hazard_ratio": "hazard ratio", "time_ratio": "time ratio", "log_time": "log time ratio"}
_AXES = {
    "sigma": "σ",
    "control_median": "Control median",
    "survivors": "Proportion of long-term survivors",
    "distribution": "Distribution",
}


class Sweep:
    """That of one study. Without a sweep it has one combination, and no keys."""

    def __init__(self, provenance: Provenance, study: str, section: str = "studies") -> None:
        facts = provenance[section][study]
        self.facts = facts.get("sweep", {study: facts})  # by the label in the tidy tables
        self._swept = {label: each.get("swept", {}) for label, each in self.facts.items()}
        self.keys = list(next(iter(self._swept.values())))
        effects = [each.get("max_effect", {}) for each in self._swept.values()]
        self._scales = {scale for effect in effects for scale in effect}

    @property
    def labels(self) -> list[str]:
        """What the column `study` says for each combination."""
        return list(self.facts)

    def value(self, label: str, key: str) -> Any:
        """An effect is its number, or a text such as "time_ratio=2" if the scales differ."""
        value = self._swept[label][key]
        if key != "max_effect":
            return value
        ((scale, number),) = value.items()
        return number if len(self._scales) == 1 else f"{scale}={number}"

    def title(self, label: str, keys: list[str] | None = None) -> str:
        """A combination in words, by all its keys or by some."""
        keys = self.keys if keys is None else keys
        return ", ".join(_phrase(key, self._swept[label][key]) for key in keys)

    def tick(self, label: str, key: str) -> str:
        """One value for an axis."""
        value = self.value(label, key)
        return self.title(label, [key]) if isinstance(value, str) else f"{value:g}"

    def axis_title(self, key: str) -> str:
        """What a key is called."""
        if key != "max_effect":
            return _AXES[key]
        scale = f", as a {_SCALES[min(self._scales)]}" if len(self._scales) == 1 else ""
        return f"Maximum effect{scale}"


def _phrase(key: str, value: Any) -> str:
    if key == "max_effect":
        ((scale, number),) = value.items()
        return f"{_SCALES[scale]} {number:g}"
    if key == "distribution":
        return _DISTRIBUTIONS[value]
    if key == "survivors":
        return f"{100 * value:g}% survivors" if value else "no survivors"
    return f"σ = {value:g}" if key == "sigma" else f"control median {value:g}"
