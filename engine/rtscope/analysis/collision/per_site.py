"""Finding seasons in an opened file, by its values per site where it has them."""

from rtscope.analysis.collision.seasons import Season, find_seasons
from rtscope.data.observations import Observations
from rtscope.models.collision.settings import CollisionSettings


def seasons_in(
    observations: Observations, settings: CollisionSettings, dataset: object = None
) -> list[Season]:
    return find_seasons(observations, settings)
