import gc
import threading

import numba
import numpy as np
import pytest

from rtscope.sampling.sharing import next_block
from rtscope.sampling.workers import Workers


@numba.njit(nogil=True)
def count_visits(queue, scratch, visits, effort):
    while True:
        block = next_block(queue, len(visits))
        if block < 0:
            return
        for _ in range(effort):
            scratch[0, 0] = np.sin(scratch[0, 0] + 1)
        visits[block] += 1


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_each_block_is_done_once_by_the_time_that_the_call_returns(threads):
    workers, random = Workers(threads), np.random.default_rng(threads)
    for blocks, effort in zip(
        random.integers(0, 40, 300), 4 ** random.integers(0, 7, 300), strict=True
    ):
        visits = np.zeros(blocks, np.int64)
        workers.run(count_visits, visits, effort)
        assert (visits == 1).all()
    workers.close()


@pytest.mark.parametrize("is_closed", [True, False])
def test_no_thread_outlives_its_workers(is_closed):
    before, workers = set(threading.enumerate()), Workers(3)
    workers.run(count_visits, np.zeros(9, np.int64), 1)
    helpers = set(threading.enumerate()) - before
    assert len(helpers) == 2
    if is_closed:
        workers.close()
    del workers
    gc.collect()
    for helper in helpers:
        helper.join(30)
        assert not helper.is_alive()
