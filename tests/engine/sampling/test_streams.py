import threading
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rtscope.errors import SettingsError
from rtscope.sampling.blocks import LANES, aligned_zeros
from rtscope.sampling.streams import STREAM_ROWS, seed_streams, stream_key, uniform
from rtscope.sampling.workers import Workers
from tests.twins.streams import uniforms


def draw(key, block, count):
    streams, out = aligned_zeros(STREAM_ROWS, LANES), aligned_zeros(count, LANES)
    seed_streams(streams, key, block)
    for row in out:
        uniform(streams, row)
    return out


@given(st.integers(0, 2**63 - 1), st.integers(0, 10**6), st.integers(0, LANES - 1))
def test_a_lane_equals_the_plain_generator(key, block, lane):
    assert draw(key, block, 20)[:, lane].tolist() == list(islice(uniforms(key, block, lane), 20))


def test_lanes_blocks_days_and_successive_draws_are_independent():
    draws = np.array(
        [[draw(stream_key(1, day), block, 8) for block in range(8)] for day in range(8)]
    )
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 0.001
    for axis in range(4):
        cells = np.floor(8 * draws) * 8 + np.floor(8 * np.roll(draws, 1, axis))
        assert stats.chisquare(np.bincount(cells.astype(int).ravel())).pvalue > 0.001


def test_keys_differ_by_seed_and_purpose():
    names = [(1,), (1, 0), (1, 0, 0), (0, 1), (1, 12), (11, 2), (1, 1, 2)]
    assert len({stream_key(*name) for name in names}) == len(names)
    assert stream_key(np.int64(1), np.int32(12)) == stream_key(1, 12)


@pytest.mark.parametrize("threads", [0, -1, 10_000])
def test_an_impossible_number_of_threads_is_refused(threads):
    with pytest.raises(SettingsError, match="number of threads"):
        Workers(threads)


def test_other_threads_start_while_the_caller_is_busy_and_their_errors_reach_it():
    workers, started, caller = Workers(2), threading.Event(), threading.get_ident()

    def work(queue, scratch):
        if threading.get_ident() != caller:
            started.set()
            raise ArithmeticError

    with pytest.raises(ArithmeticError):
        workers.run(work, meanwhile=lambda: started.wait(30))
    workers.close()
