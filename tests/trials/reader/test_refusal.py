"""Advice is pasted into a shell, where a label must stay text."""

import subprocess

import pytest

from mcpmod.trials.reader.refusal import as_flags


@pytest.mark.parametrize(
    "label", ["sex=F", "a b", "it's", "it's $(echo run)", "`echo run`'s", '5" jar', "a\\b", "x!=*"]
)
def test_a_shell_reads_back_the_label(label):
    command = f"printf '%s\\n' {as_flags({'where': label})}"
    assert subprocess.check_output(command, shell=True, text=True) == f"--where\n{label}\n"


def test_windows_gets_double_quotes(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    assert as_flags({"where": ['jar!=5"', "cost=$1"]}) == '--where "jar!=5""" --where "cost=$1"'
