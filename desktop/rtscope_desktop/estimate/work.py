"""What the Estimate workspace asks of the engine. All of this runs off the GUI thread."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from rtscope.data.observations import Observations
from rtscope.errors import Cancelled
from rtscope.estimation.methods import EstimateSettings
from rtscope.runs.run import Run
from rtscope_desktop.jobs import Control

if TYPE_CHECKING:
    from rtscope.estimation.estimator import Estimator

PREVIEW_PARTICLES = 2_000


def fresh_estimator(observations: Observations, settings: EstimateSettings) -> "Estimator":
    from rtscope.estimation.estimator import Estimator

    return Estimator(observations, settings)


def run_live(make_estimator: Callable[[], "Estimator"], control: Control) -> Run:
    """Day by day, offering the run so far. Stopping gives that run; an error publishes it."""
    with make_estimator() as estimator:

        def so_far() -> Run:
            return estimator.run(with_checkpoints=False)

        try:
            while estimator.days_done < len(estimator.observations):
                control.pace()
                next(estimator)
                control.offer(so_far)
        except Cancelled:
            if not estimator.days_done:
                raise
        except Exception:
            if estimator.days_done:
                control.publish(so_far())
            raise
        return estimator.run()


def preview(observations: Observations, settings: EstimateSettings, control: Control) -> Run:
    from rtscope.estimation.estimator import Estimator

    small = settings.changed(particles=min(settings.particles, PREVIEW_PARTICLES))
    return Estimator(observations, small, threads=1, keep_checkpoints=False).finish(
        control.progress
    )


def warm_up(settings: EstimateSettings, control: Control) -> None:
    from rtscope.estimation.warm_up import warm_up as compile_kernels

    compile_kernels(settings.method, control.progress)
