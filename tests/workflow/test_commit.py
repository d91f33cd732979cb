"""The commit in provenance.json."""

import json
import subprocess

from mcpmod.workflow import record
from mcpmod.workflow.commit import source_commit


def git(folder, *arguments):
    settings = "-c", "user.name=Test", "-c", "user.email=test@example.org"
    return subprocess.check_output(["git", *settings, *arguments], cwd=folder, text=True).strip()


def checkout(folder):
    (package := folder / "src/mcpmod").mkdir(parents=True)
    (package / "code.py").write_text("a = 1\n")
    git(folder, "init")
    assert source_commit(package) is None  # nothing is committed yet
    git(folder, "add", ".")
    git(folder, "commit", "--message", "Start")
    return package, git(folder, "rev-parse", "HEAD")


def test_a_checkout_gives_its_commit_and_whether_it_was_changed(tmp_path):
    package, commit = checkout(tmp_path)
    (tmp_path / "my config.yaml").write_text("seed: 1\n")
    assert source_commit(package) == {"commit": commit, "changed": False}
    (package / "code.py").write_text("a = 2\n")
    assert source_commit(package) == {"commit": commit, "changed": True}


def test_without_git_there_is_no_commit(tmp_path, monkeypatch):
    package, _ = checkout(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert source_commit(package) is None


def test_an_installed_package_has_only_the_commit_that_pip_recorded(tmp_path):
    checkout(tmp_path)  # the user's repository, which holds the environment
    (info := tmp_path / "site-packages/mcpmod-1.0.dist-info").mkdir(parents=True)
    assert source_commit(info.parent / "mcpmod") is None
    origin = {"url": "file:///a/clone", "vcs_info": {"vcs": "git", "commit_id": "abc123"}}
    (info / "direct_url.json").write_text(json.dumps(origin))
    assert source_commit(info.parent / "mcpmod") == {"commit": "abc123", "changed": False}


def test_another_commit_alone_outdates_nothing(tmp_path, monkeypatch):
    settings = {"format": 1, "config": {"studies": {}}, "studies": {}}
    path, table = tmp_path / "results/provenance.json", tmp_path / "results/mcpmod.csv"
    monkeypatch.setattr(record, "source_commit", lambda: {"commit": "first", "changed": True})
    record.write_record(path, text := json.dumps(settings))
    table.write_text("study\n")
    assert json.loads(path.read_text())["git"] == {"commit": "first", "changed": True}
    monkeypatch.setattr(record, "source_commit", lambda: {"commit": "second", "changed": False})
    assert record.holds(path, text)
    assert record.write_record(path, text) is None
    assert not record.holds(path, json.dumps(settings | {"seed": 2}))
