import dataclasses
import datetime as dt
import errno
import json
import os
import zipfile
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from rtscope.data.observations import Event, Finding, Observations
from rtscope.errors import RtScopeError
from rtscope.runs import run_file
from rtscope.runs.run import Run
from rtscope.runs.run_file import CheckpointError, RunFileError, is_run_file, load_run, save_run
from tests.sample_runs import assert_same_arrays, assert_same_results, curve_run, estimate_run

DAY = dt.date(2024, 1, 5)


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "a.rtrun"
    save_run(estimate_run(), path)
    return path


def rewrite(path, member, change):
    """Change one member, leaving a sound zip. JSON is changed in place; None drops the member."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    if callable(change):
        document = json.loads(parts[member])
        change(document)
        change = json.dumps(document)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in (parts | {member: change}).items():
            if data is not None:
                archive.writestr(name, data)


@pytest.mark.parametrize("method", ["adaptive", "published"])
def test_every_field_of_an_estimate_comes_back(tmp_path, method):
    run = estimate_run(
        method, name="東京 <b>\udc80", notes="one\ntwo", events=(Event("祭", DAY, DAY),)
    )
    data = replace(
        run.observations,
        credit="Us",
        read_options={"columns": {"cases": "ward"}},
        findings=(Finding("gap", "cases", None, DAY, "A gap."),),
        events=(Event("Lockdown", DAY, DAY),),
        true_rt=np.ones(60),
    )
    run = replace(run, observations=data)
    save_run(run, tmp_path / "a.rtrun")
    loaded = load_run(tmp_path / "a.rtrun")

    assert_same_results(loaded, run)
    for field in dataclasses.fields(Run):
        if field.name not in ("tables", "arrays", "observations", "checkpoints"):
            assert getattr(loaded, field.name) == getattr(run, field.name), field.name
    for field in dataclasses.fields(Observations):
        np.testing.assert_equal(getattr(loaded.observations, field.name), getattr(data, field.name))
    assert len(run.checkpoints) > 1
    for ours, theirs in zip(loaded.checkpoints, run.checkpoints, strict=True):
        assert (ours.days, ours.key) == (theirs.days, theirs.key)
        assert_same_arrays(ours.arrays, theirs.arrays)
    assert load_run(tmp_path / "a.rtrun", with_checkpoints=False).checkpoints == ()


@given(
    st.dictionaries(
        st.text(max_size=5),
        arrays.arrays(
            st.sampled_from(["?", "u1", "i2", "i8", "f4", "f8", "U3"]),
            arrays.array_shapes(min_dims=0, min_side=0, max_side=3),
        ),
        max_size=4,
    )
)
def test_any_plain_arrays_come_back(tmp_path, values):
    values = {name: array.T for name, array in values.items()}
    save_run(curve_run([1.0], arrays=values), tmp_path / "a.rtrun")
    assert_same_arrays(load_run(tmp_path / "a.rtrun").arrays, values)


def test_details_may_hold_numpy_values_and_infinities(tmp_path):
    details = {"n": np.int64(3), "loglik": -np.inf, "list": np.arange(2)}
    save_run(curve_run([1.0], details=details), tmp_path / "a.rtrun")
    assert load_run(tmp_path / "a.rtrun").details == {"n": 3, "loglik": -np.inf, "list": [0, 1]}


@pytest.fixture(scope="module")
def small_file(tmp_path_factory):
    run, path = curve_run([1.5, 0.5], id="0" * 32), tmp_path_factory.mktemp("small") / "a.rtrun"
    save_run(run, path)
    return run, path.read_bytes()


def test_a_changed_byte_anywhere_is_refused_or_harmless(tmp_path, small_file):
    run, whole = small_file
    path, refusals = tmp_path / "a.rtrun", 0
    for position in range(len(whole)):
        path.write_bytes(whole[:position] + bytes([whole[position] ^ 0x55]) + whole[position + 1 :])
        try:
            loaded = load_run(path)
        except RunFileError:
            refusals += 1
        else:
            assert_same_results(loaded, run)
            assert (loaded.name, loaded.id) == (run.name, run.id)
    assert refusals > len(whole) / 2


@given(st.floats(0, 1, exclude_max=True))
def test_a_file_cut_short_is_refused(tmp_path, small_file, share):
    (tmp_path / "a.rtrun").write_bytes(small_file[1][: int(share * len(small_file[1]))])
    with pytest.raises(RunFileError, match="damaged"):
        load_run(tmp_path / "a.rtrun")


def test_a_newer_file_says_so_whatever_else_it_holds(saved):
    rewrite(saved, "run.json", json.dumps({"format": "rtscope-run", "version": 2}))
    with pytest.raises(RunFileError, match=r"newer Rt Scope, in format 2.*Update"):
        load_run(saved)


def column(name, **changes):
    return lambda contents: contents["tables"]["results"][name].update(changes)


@pytest.mark.parametrize(
    ("member", "change", "cause"),
    [
        ("run.json", lambda d: d.update(id="../../elsewhere"), "its id"),
        ("run.json", lambda d: d.update(kind="other"), "its kind"),
        ("run.json", lambda d: d.update(version="1"), "format version"),
        ("run.json", lambda d: d.pop("name"), "its name"),
        ("contents.json", "[" * 100_000, "unreadable"),
        ("contents.json", "[]", "missing or invalid"),
        ("contents.json", None, "contents.json is missing"),
        ("contents.json", column("rt_mean", type="|O"), "rt_mean type"),
        ("contents.json", column("rt_mean", shape=[10**15]), "not the size"),
        ("contents.json", column("rt_mean", shape=[30, 2]), "differ in length"),
        ("contents.json", column("rt_mean", offset=10**9), "lies outside"),
        ("contents.json", column("rt_mean", offset=10**30), "lies outside"),
        ("contents.json", column("health", text=["ok"]), "lies outside"),
        ("contents.json", column("health", text=["fine"] * 60), "health is unknown"),
        ("contents.json", column("date", type="<f8"), "lacks its column date"),
        ("contents.json", column("rt_mean", type="<M8[D]"), "impossible date"),
        ("contents.json", lambda d: d["curves"][0].update(low="nowhere"), "nowhere"),
        ("contents.json", lambda d: d["details"].pop("blind_days"), "blind_days"),
        ("contents.json", lambda d: d["details"].update(generation_time=[]), "generation time"),
        ("contents.json", lambda d: d["observations"].update(start="2023-01-01"), "disagree"),
        ("contents.json", lambda d: d["observations"].update(start="9999-12-30"), "impossible"),
        ("contents.json", lambda d: d["details"].update(cloud_stream="x"), "clouds"),
        ("run.json", lambda d: d.update(created="0001-01-01T00:00:00+09:00"), "its created"),
        ("data.bin", bytes(8), "not the size"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_parts_that_disagree_are_named(saved, member, change, cause):
    rewrite(saved, member, change)
    with pytest.raises(RunFileError, match=f"damaged.*{cause}"):
        load_run(saved)


def test_oversized_parts_are_refused_unread(saved, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(run_file.psutil, "virtual_memory", lambda: SimpleNamespace(available=1000))
        with pytest.raises(RunFileError, match="too large for the free memory"):
            load_run(saved)
    monkeypatch.setattr(run_file, "_MOST_JSON_BYTES", 5000)
    with pytest.raises(RunFileError, match="larger than any"):
        load_run(saved)


def test_damaged_checkpoints_leave_the_results_within_reach(saved):
    rewrite(saved, "checkpoints/0.bin", b"short")
    with pytest.raises(CheckpointError, match="--drop-checkpoints"):
        load_run(saved)
    assert_same_results(load_run(saved, with_checkpoints=False), estimate_run())


def test_opening_writes_nothing_and_ignores_unknown_members(saved):
    rewrite(saved, "../stray.txt", b"text")
    assert load_run(saved).name == "Testville, adaptive"
    assert list(saved.parent.iterdir()) == [saved]
    assert not (saved.parent.parent / "stray.txt").exists()


def test_other_files_are_told_from_runs(saved, tmp_path):
    (tmp_path / "a.csv").write_text("date,cases\n")
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as workbook:
        workbook.writestr("xl/workbook.xml", "<workbook/>")
    for name in ("a.csv", "a.xlsx"):
        assert not is_run_file(tmp_path / name)
        with pytest.raises(RunFileError, match="not an Rt Scope run"):
            load_run(tmp_path / name)
    for path in (tmp_path, tmp_path / "absent.rtrun"):
        with pytest.raises(RunFileError, match="Cannot open"):
            load_run(path)
    assert is_run_file(saved.rename(tmp_path / "no suffix"))


def test_a_run_that_could_not_be_opened_again_is_not_saved(saved):
    before = saved.read_bytes()
    for run in (
        curve_run([1.0], columns={"long": np.ones(2)}),
        curve_run([1], details={"a": object()}),
    ):
        with pytest.raises(RtScopeError, match="Cannot save this run"):
            save_run(run, saved)
    assert saved.read_bytes() == before


def test_a_full_disk_leaves_the_old_file_whole(saved, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = saved.read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(RtScopeError, match="No space left"):
        save_run(estimate_run(name="new"), saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]
