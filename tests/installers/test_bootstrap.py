from pathlib import Path

import pytest


@pytest.fixture
def bootstrap(script, tmp_path, monkeypatch):
    """The script in an empty checkout, with programs recorded in `calls` in place of being run."""
    module = script("bootstrap")
    (tmp_path / "pyproject.toml").write_text("first")
    module.calls, module.failing = [], None

    def call(words, **_):
        module.calls.append(words)
        if module.failing in words:
            return 1
        made = "python" if "venv" in words else "pytest" if words[-1].endswith("[dev]") else ""
        if made:
            path = module.program(tmp_path / ".venv", made)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
        return 0

    monkeypatch.setattr(module, "ROOT", tmp_path)
    monkeypatch.setattr(module.subprocess, "call", call)
    return module


def installs(bootstrap):
    return [words[-1] for words in bootstrap.calls if "install" in words]


def test_it_installs_once_then_only_opens_the_app(bootstrap, tmp_path):
    bootstrap.main([])
    assert installs(bootstrap) == [str(tmp_path)]
    bootstrap.calls.clear()
    bootstrap.main(["my cases.csv"])
    [(program, file)] = bootstrap.calls
    assert (Path(program).stem, file) == ("rtscope", "my cases.csv")


def test_developer_tools_are_added_once_and_kept(bootstrap, tmp_path):
    for words in ([], ["setup"], [], ["test", "-k", "fast"]):
        bootstrap.main(words)
    assert installs(bootstrap) == [str(tmp_path), f"{tmp_path}[dev]"]
    parallel = ["--numprocesses=2", "--dist=worksteal"]
    assert bootstrap.calls[-1][1:] == ["-m", "pytest", *parallel, "-k", "fast"]


def test_changed_dependencies_are_installed(bootstrap, tmp_path):
    for text in ("first", "second", "first"):
        (tmp_path / "pyproject.toml").write_text(text)
        bootstrap.main(["setup"])
    assert len(installs(bootstrap)) == 3


@pytest.mark.parametrize(("failing", "message"), [("install", "retry"), ("venv", "python3-venv")])
def test_a_failed_setup_is_explained_and_tried_again(bootstrap, failing, message):
    bootstrap.failing = failing
    with pytest.raises(SystemExit, match=message):
        bootstrap.main([])
    bootstrap.failing, bootstrap.calls = None, []
    assert bootstrap.main([]) == 0 and len(installs(bootstrap)) == 1


def test_failing_tests_fail_the_command(bootstrap):
    bootstrap.failing = "pytest"
    assert bootstrap.main(["test"]) == 1


def test_an_old_python_is_refused(bootstrap, monkeypatch):
    monkeypatch.setattr(bootstrap, "OLDEST_PYTHON", (99, 0))
    with pytest.raises(SystemExit, match="or later"):
        bootstrap.main([])
    assert bootstrap.calls == []


def test_without_qt_libraries_the_other_tests_run_and_it_says_so(bootstrap, capsys):
    bootstrap.failing = bootstrap._QT_CHECK
    assert bootstrap.main(["test"]) == 0
    assert bootstrap.calls[-2][-2:] == ["--ignore", "tests/desktop"]
    assert "were not run" in capsys.readouterr().err
