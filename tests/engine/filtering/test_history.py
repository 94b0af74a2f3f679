import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtscope.filtering.history import History, Past, recall
from rtscope.sampling.blocks import LANES

PAST, PARTICLES = Past(5, 2), 2 * LANES


def walk(seed, steps):
    """A history, and its twin: `[step, quantity, particle]`, copied at each resampling."""
    random, history = np.random.default_rng(seed), History(PAST, PARTICLES)
    copied = np.zeros((PAST.length + steps, 2, PARTICLES), np.float32)
    for step in range(steps):
        ancestors = None
        if step and random.random() < 0.6:
            ancestors = np.sort(random.integers(0, PARTICLES, PARTICLES))
            copied = copied[..., ancestors]
        state = random.random((2, 3, LANES), np.float32)
        history.begin(step, ancestors)
        history.record(state, (2, 0))
        copied[step] = np.hstack(state)[[2, 0]]
    return history, copied[np.arange(steps - PAST.length, steps)]


def read(history, steps):
    kept = range(steps - PAST.length, steps)
    rows = np.array([PAST.row(quantity, step) for step in kept for quantity in range(2)])
    out, lineage = (
        np.zeros((2, len(rows), LANES), np.float32),
        np.arange(PARTICLES, dtype=np.uint32),
    )
    recall(history.values, history.parents, history.is_resampled, history.slot, lineage, rows, out)
    return np.hstack(out).reshape(PAST.length, 2, PARTICLES)


cases = given(st.integers(0, 2**32), st.integers(1, 12))


@cases
def test_following_the_ancestors_equals_copying_their_past(seed, steps):
    history, copied = walk(seed, steps)
    np.testing.assert_array_equal(read(history, steps), copied)


@cases
def test_a_rewritten_step_leaves_the_others(seed, steps):
    history, copied = walk(seed, steps)
    copied[-3, 1] = np.arange(PARTICLES)
    history.rewrite(1, 2, copied[-3, 1])
    history.rewrite(0, PAST.length, copied[-3, 1])
    np.testing.assert_array_equal(read(history, steps), copied)


@cases
def test_a_snapshot_of_the_surviving_ancestors_restores_every_past(seed, steps):
    (history, copied), restored = walk(seed, steps), History(PAST, PARTICLES)
    restored.restore(history.snapshot(PARTICLES), steps - 1)
    np.testing.assert_array_equal(read(restored, steps), copied)


@pytest.mark.parametrize("name", ["history", "history_counts", "history_new_parents"])
def test_a_snapshot_that_is_cut_short_is_refused(name):
    snapshot = walk(1, 9)[0].snapshot(PARTICLES)
    with pytest.raises(ValueError, match=r"shape|damaged"):
        History(PAST, PARTICLES).restore(snapshot | {name: snapshot[name][..., :-3]}, 8)
