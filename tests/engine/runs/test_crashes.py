"""Real processes, killed or racing."""

import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest

from rtscope.runs.library import Library
from rtscope.runs.run import Checkpoint
from rtscope.runs.run_file import load_run, save_run
from tests.sample_runs import assert_same_results, curve_run

pytestmark = pytest.mark.slow

PREAMBLE = """
import sys, time, uuid
from dataclasses import replace
from rtscope.runs.library import Library
from rtscope.runs.run_file import load_run, save_run
run = load_run(sys.argv[1])
"""
# Stops for good once a save has written its first array, and says so.
HALFWAY = """
from rtscope.runs.packing import Packer
write = Packer.write
def stall(self, file):
    write(self, file)
    print("halfway", flush=True)
    time.sleep(60)
Packer.write = stall
"""


@contextmanager
def child(code, source):
    command = [sys.executable, "-c", PREAMBLE + code, str(source)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def source(tmp_path):
    state = {"state": np.arange(500_000.0)}
    run = curve_run([1.2, 0.8], "old", complete=False, checkpoints=(Checkpoint(1, state),))
    save_run(run, tmp_path / "a.rtrun")
    return tmp_path / "a.rtrun"


def test_a_kill_halfway_through_a_save_leaves_the_old_file(source):
    before = source.read_bytes()
    with child(HALFWAY + "save_run(replace(run, name='new'), sys.argv[1])", source) as process:
        assert process.stdout.readline() == "halfway\n"
    assert source.read_bytes() == before


@pytest.mark.parametrize("delay", [0.003, 0.02, 0.05])
def test_a_kill_at_any_moment_leaves_the_last_save_or_the_next(source, delay):
    code = """
for count in range(10**6):
    save_run(replace(run, name=str(count)), sys.argv[1])
    print(count, flush=True)
"""
    with child(code, source) as process:
        first = process.stdout.readline()
        time.sleep(delay)
        process.kill()
        confirmed = int((first + process.stdout.read()).split()[-1])
    run = load_run(source)
    assert int(run.name) in (confirmed, confirmed + 1)
    assert run.checkpoints[0].arrays["state"][-1] == 499_999


def test_a_kill_while_changing_the_library_loses_nothing_and_frees_its_lock(source):
    library, run = Library(), load_run(source)
    library.keep(run)
    with child(HALFWAY + "Library().edit(run.id, name='new')", source) as process:
        assert process.stdout.readline() == "halfway\n"
    assert library.listing().problems == ()
    assert library.load(run.id).name == "old"
    assert library.edit(run.id, name="newer").about.name == "newer"


def test_an_autosave_is_offered_once_and_only_after_its_process_has_died(source):
    library = Library()
    code = "library = Library(); library.autosave(run); print('saved', flush=True); time.sleep(60)"
    with child(code, source) as process:
        assert process.stdout.readline() == "saved\n"
        assert library.recover() == []
    [entry] = library.recover()
    assert not entry.about.complete
    assert_same_results(library.load(entry.id), load_run(source))
    assert library.recover() == []


def test_two_copies_of_the_app_keep_each_other_s_runs_and_edits(source):
    library = Library()
    shared = library.keep(load_run(source))
    code = """
library = Library()
for count in range(12):
    library.keep(replace(run, id=uuid.uuid4().hex, checkpoints=()))
    library.edit(run.id, {}=str(count))
    assert not library.listing().problems
"""
    with child(code.format("name"), source) as one, child(code.format("notes"), source) as other:
        assert (one.wait(120), other.wait(120)) == (0, 0)
    assert len(library.listing().entries) == 25
    edited = library.load(shared.id)
    assert (edited.name, edited.notes) == ("11", "11")
