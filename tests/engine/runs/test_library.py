import datetime as dt
import os
import time
from dataclasses import replace

import pytest

from rtscope.data.observations import Event
from rtscope.errors import RtScopeError
from rtscope.runs.library import TRASH_DAYS, Library
from tests.sample_runs import assert_same_results, curve_run, estimate_run


@pytest.fixture
def library():
    return Library()


def names(library, **options):
    return [entry.about.name for entry in library.listing(**options).entries]


def made_on(day):
    return dt.datetime(2024, 3, day, tzinfo=dt.UTC)


def test_it_lives_in_the_data_folder_and_reading_makes_nothing(library, private_home):
    assert library.folder.is_relative_to(private_home)
    assert (names(library), library.recover(), library.disk_use().total) == ([], [], 0)
    assert not library.folder.exists()


def test_runs_are_listed_newest_first_and_changes_by_another_copy_show(library):
    for day, name in ((2, "b"), (3, "c"), (1, "a")):
        entry = library.keep(curve_run([1], name, created=made_on(day)))
    assert names(library) == ["c", "b", "a"]
    Library().edit(entry.id, name="z")
    assert names(library) == ["c", "b", "z"]


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("", True),
        ("MONDAY testville", True),
        ("東京", True),
        ("ａｄａｐｔｉｖｅ", True),
        ("monday osaka", False),
    ],
)
def test_search(library, query, found):
    assert library.keep(estimate_run(name="東京都", notes="Sent on Monday")).matches(query) is found


def test_editing_keeps_results_and_checkpoints_and_survives_keeping_again(library):
    run, event = estimate_run(), Event("Fair", dt.date(2024, 1, 3), dt.date(2024, 1, 4))
    library.keep(run)
    library.edit(run.id, name=" New\nname ", notes="Notes", events=[event])
    edited = library.load(run.id)
    assert (edited.name, edited.notes, edited.events) == ("New name", "Notes", (event,))
    assert len(edited.checkpoints) == len(run.checkpoints)
    assert_same_results(edited, run)
    library.keep(run)
    assert names(library) == ["New name"]
    with pytest.raises(RtScopeError, match="cannot be empty"):
        library.edit(run.id, name="  ")


def test_delete_can_be_undone_until_the_trash_is_emptied(library):
    entry = library.keep(estimate_run(name="a"))
    before = entry.path.read_bytes()
    library.delete(entry.id)
    assert (names(library), names(library, deleted=True)) == ([], ["a"])
    assert library.disk_use().trash == len(before)
    assert library.restore(entry.id).path.read_bytes() == before
    library.delete(entry.id)
    library.empty_trash()
    with pytest.raises(RtScopeError, match="no longer there"):
        library.restore(entry.id)


def test_time_in_the_trash_counts_from_the_deletion(library):
    long_ago = (time.time() - (TRASH_DAYS + 1) * 86400,) * 2
    old, expired = (library.keep(curve_run([1], name)) for name in ("old", "expired"))
    os.utime(old.path, long_ago)
    for entry in (old, expired):
        library.delete(entry.id)
    os.utime(library.find("expired", deleted=True).path, long_ago)
    leftover, under_way = library.folder / ".a.partial", library.folder / ".b.partial"
    for path in (leftover, under_way):
        path.touch()
    os.utime(leftover, long_ago)
    library.keep(curve_run([1]))
    assert names(library, deleted=True) == ["old"]
    assert (leftover.exists(), under_way.exists()) == (False, True)


def test_dropping_checkpoints_frees_what_disk_use_said(library):
    run = estimate_run()
    library.keep(run)
    before = library.disk_use()
    assert library.drop_checkpoints(run.id) == before.checkpoints > 0
    assert library.disk_use().total <= before.total - before.checkpoints
    assert_same_results(library.load(run.id), run)


def test_beyond_the_budget_the_oldest_runs_lose_their_checkpoints(library):
    size = library.keep(estimate_run(created=made_on(1))).checkpoint_size
    tight = Library(checkpoint_budget=2 * size)
    for day in (2, 3):
        tight.keep(estimate_run(created=made_on(day)))
    assert [entry.checkpoint_size for entry in tight.listing().entries] == [size, size, 0]


def test_a_damaged_file_is_reported_and_left_alone(library):
    library.keep(curve_run([1], "good"))
    damaged = library.folder / "bad.rtrun"
    damaged.write_bytes(b"PK\x03\x04 and no more")
    library.keep(curve_run([1], "good"))
    listing = library.listing()
    assert len(listing.entries) == 2
    assert len(listing.problems) == 1 and "bad.rtrun is damaged" in listing.problems[0]
    assert damaged.exists()


def test_finding_by_name_or_id(library):
    first, _, other = (library.keep(curve_run([1], name)) for name in ("twin", "twin", "other"))
    assert (library.find("other"), library.find(first.id[:8])) == (other, first)
    with pytest.raises(RtScopeError, match=f"2 runs are called twin.*{first.id[:8]}"):
        library.find("twin")
    with pytest.raises(RtScopeError, match="no run called"):
        library.find("")
    with pytest.raises(RtScopeError, match="not the id"):
        library.delete(f"../runs/{first.id}")


def test_an_autosave_ends_with_keep_or_abandon(library):
    kept, abandoned = (curve_run([1], name, complete=False) for name in ("kept", "abandoned"))
    for run in (kept, abandoned, kept):
        library.autosave(run)
    assert library.recover() == Library().recover() == names(library) == []
    library.keep(replace(kept, complete=True))
    library.abandon(abandoned.id)
    assert list((library.folder / "running").iterdir()) == []
    assert names(library) == ["kept"]


def test_a_stopped_run_never_replaces_its_finished_self(library):
    finished = curve_run([1, 2])
    library.keep(finished)
    library.keep(curve_run([1], id=finished.id, complete=False))
    assert library.load(finished.id).complete and len(names(library)) == 2


def test_a_folder_that_cannot_be_made_is_explained(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(RtScopeError, match="Cannot change the library"):
        Library(tmp_path / "file" / "runs").keep(curve_run([1]))
