"""Settings that every particle filter has."""

from typing import Any

from rtscope.settings import setting


def particles_setting(default: int) -> Any:
    return setting(
        default,
        "Particles",
        "How many simulated epidemics run side by side. More are steadier, and slower.",
        symbol="N",
        low=100,
        high=1_000_000_000,
    )


def seed_setting() -> Any:
    return setting(
        1,
        "Seed",
        "The same seed, data and settings give the same result.",
        low=0,
        high=2**31 - 1,
        advanced=True,
    )
