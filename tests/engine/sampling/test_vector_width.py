"""The width of a vector suits the processor, and changes nothing but speed."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from rtscope.sampling import vectors

WIDTHS = {vectors.width_for("+avx512f"), vectors.width_for("")}


def short_run():
    # Imported late: the kernels' modules copy the width.
    from rtscope.data.observations import Observations
    from rtscope.estimation.estimator import estimate
    from rtscope.models.agent.settings import PublishedSettings

    data = Observations.daily("2020-03-06", treated=60 * 1.05 ** np.arange(20))
    results = estimate(data, PublishedSettings(particles=5_000), threads=1).results
    return {name: results[name].tolist() for name in ("rt_mean", "treated_q95", "neff")}


@pytest.mark.parametrize(
    ("features", "width"),
    [("+avx2,+avx512f,+fma", 64), ("+avx2,-avx512f,+fma", 32), ("+neon", 32), ("", 32)],
)
def test_only_avx512_gets_the_wide_vectors(features, width):
    assert vectors.width_for(features) == width


@pytest.mark.slow
def test_a_run_is_the_same_at_the_other_width(tmp_path):
    (other,) = WIDTHS - {vectors.WIDTH}
    command = [sys.executable, __file__, str(other)]
    output = subprocess.check_output(command, env=os.environ | {"RTSCOPE_CACHE": str(tmp_path)})
    there = json.loads(output)
    assert there["is_compiled_at_that_width"]
    for name, values in short_run().items():  # Only the order of sums differs.
        assert there["run"][name] == pytest.approx(values, rel=1e-4), name


if __name__ == "__main__":
    vectors.WIDTH = int(sys.argv[1])
    run = short_run()

    from rtscope.models.agent.kernels import advance

    (code,) = advance.inspect_llvm().values()
    print(json.dumps({"run": run, "is_compiled_at_that_width": f"<{sys.argv[1]} x float>" in code}))
