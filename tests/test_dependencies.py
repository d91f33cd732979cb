"""pyproject.toml declares what the code imports, and nothing else."""

import re
import sys
import tomllib
from importlib.metadata import packages_distributions

from helpers import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NEEDED = [Requirement(line) for line in PROJECT["dependencies"]]
FOR_TESTS = [Requirement(line) for line in PROJECT["optional-dependencies"]["test"]]
# The kernel that runs the notebook, and the highlighter without which `snakemake --report` fails.
NEEDED_WITHOUT_IMPORT = {"ipykernel", "pygments"}
IMPORT = re.compile(r'^[ "]*(?:from (\w+)[\w.]* import |import (\w+)[\w.]*(?: as \w+)?\W*$)', re.M)


def imported(*patterns):
    """The distributions that these files import, also within a function or a notebook."""
    files = [file for pattern in patterns for file in ROOT.glob(pattern)]
    ours = {"mcpmod", "snakemake_logger_plugin_mcpmod"}
    ours |= {file.stem for file in files if file.parent.name in ("scripts", "support", "run")}
    text = "\n".join(file.read_text(encoding="utf-8").replace('\\n"', "") for file in files)
    modules = set(map("".join, IMPORT.findall(text))) - ours - sys.stdlib_module_names
    providers = packages_distributions()
    return {canonicalize_name(providers.get(module, [module])[0]) for module in modules}


def names(requirements):
    return {canonicalize_name(requirement.name) for requirement in requirements}


def test_the_product_imports_exactly_what_it_declares():
    workflow = "Snakefile", "workflow/**/*.py", "workflow/**/*.smk", "workflow/**/*.ipynb"
    used = imported("src/**/*.py", "examples/*.py", *workflow)
    assert used | NEEDED_WITHOUT_IMPORT == names(NEEDED)


def test_the_tests_declare_what_they_import():
    assert imported("tests/**/*.py") <= names(NEEDED + FOR_TESTS)


def test_each_has_a_lowest_version_and_a_pin_within_its_bounds():
    pins = dict(re.findall(r"^([\w-]+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.M))
    for requirement in NEEDED:
        assert ">=" in {bound.operator for bound in requirement.specifier}, requirement
    for requirement in NEEDED + FOR_TESTS:
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier, requirement
