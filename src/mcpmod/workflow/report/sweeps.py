"""The combinations of a study's sweep, as columns and in words."""

from typing import Any

from mcpmod.workflow.report.catalogue import Provenance

_SCALES = {"hazard_ratio": "hazard ratio", "time_ratio": "time ratio", "log_time": "log time ratio"}
# By key: the title of its axis, and the phrase for a number or the phrases for its values.
_WORDS: dict[str, tuple[str, Any]] = {
    "max_effect": ("Maximum effect", "{}"),
    "delta": ("Δ", "Δ: {}"),
    "sigma": ("σ", "σ = {}"),
    "control_median": ("Control median", "control median {}"),
    "survivors": ("Proportion of long-term survivors", "{} survivors"),
    "lag": ("Lag before the first event", "lag {}"),
    "alpha": ("Significance level", "α = {}"),
    "permutations": ("Permutations", "{} permutations"),
    "replicates": ("Replicates", "{} replicates"),
    "target_power": ("Target power", "target power {}"),
    "distribution": (
        "Distribution",
        {
            "weibull": "Weibull",
            "lognormal": "log-normal",
            "loglogistic": "log-logistic",
            "gompertz": "Gompertz",
        },
    ),
    "sigma_estimator": (
        "Estimator of σ",
        {"known": "known σ", "mle": "MLE of σ", "jackknife": "jackknife σ"},
    ),
    "selection": ("Selection", {"aic": "by gAIC", "max_t": "by largest t", "average": "averaged"}),
    "direction": ("Direction", {"increasing": "increasing", "decreasing": "decreasing"}),
    "calibrate": ("Calibration", {True: "calibrated", False: "not calibrated"}),
}


class Sweep:
    """That of one study. Without a sweep it has one combination, and no keys."""

    def __init__(self, provenance: Provenance, study: str, section: str = "studies") -> None:
        facts = provenance[section][study]
        self.facts = facts.get("sweep", {study: facts})  # by the label in the tidy tables
        self._settings = provenance["config"][section][study]
        self._swept = {label: each.get("swept", {}) for label, each in self.facts.items()}
        self.keys = list(next(iter(self._swept.values())))

    @property
    def labels(self) -> list[str]:
        """What the column `study` says for each combination."""
        return list(self.facts)

    def setting(self, label: str, key: str) -> Any:
        """The value of any key in one combination, whether or not it is swept."""
        return self._swept[label].get(key, self._settings[key])

    def value(self, label: str, key: str) -> Any:
        """For a column. An effect is its number, or a text like "time_ratio=2" if scales differ."""
        value = self._swept[label][key]
        if not isinstance(value, dict):
            return value
        ((scale, number),) = value.items()
        return number if len(self._scales(key)) == 1 else f"{scale}={number}"

    def title(self, label: str, keys: list[str] | None = None) -> str:
        """A combination in words, by all its keys or by some."""
        keys = self.keys if keys is None else keys
        return ", ".join(phrase(key, self._swept[label][key]) for key in keys)

    def tick(self, label: str, key: str) -> str:
        """One value for an axis."""
        value = self.value(label, key)
        return self.title(label, [key]) if isinstance(value, str | bool) else f"{value:g}"

    def axis_title(self, key: str) -> str:
        """What a key is called."""
        title, scales = _WORDS[key][0], self._scales(key)
        return f"{title}, as a {_SCALES[scales.pop()]}" if len(scales) == 1 else title

    def _scales(self, key: str) -> set[str]:
        values = (each[key] for each in self._swept.values())
        return {scale for value in values if isinstance(value, dict) for scale in value}


def phrase(key: str, value: Any) -> str:
    """The value of one key, in words."""
    words = _WORDS[key][1]
    if isinstance(words, dict):
        return words[value]
    if isinstance(value, dict):  # an effect
        ((scale, number),) = value.items()
        return words.format(f"{_SCALES[scale]} {number:g}")
    if key == "survivors":
        return words.format(f"{100 * value:g}%" if value else "no")
    return words.format(f"{value:g}")
