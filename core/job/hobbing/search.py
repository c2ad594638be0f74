"""The table of the search for the fastest regime."""

import math

from flankmap.core.base import keys
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg


@keys.declared
class Search(keys.Table):
    """The regimes that a shop could run."""

    table = "search"

    min_speed: float | None = keys.number(
        "Speed from", "Least speed to try; by default the least for the hob's material", "m/min", 0.1, 2e3
    )
    max_speed: float | None = keys.number(
        "Speed to", "Greatest speed to try; by default the greatest for the hob's material", "m/min", 0.1, 2e3
    )
    min_feed: float = keys.number("Feed from", "Least feed to try", "mm", 0.01, 20, 0.3)
    max_feed: float = keys.number("Feed to", "Greatest feed to try", "mm", 0.01, 20, 3.0)
    max_passes: int = keys.integer("Passes up to", "Most passes to try", 1, 4, 2)
    min_life: float = keys.number("Least hob life", "A regime must leave the hob this long", "min", 0, 1e5, 60.0)
    max_chip: float = keys.number("Greatest chip", "Thickness by Hoffmeister's formula", "mm", 0.01, 2, 0.25)
    min_yield: float | None = keys.number(
        "Least yield", "Of a lot with the job's spreads; one part without spreads must pass if left out", "%", 1, 100
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.min_speed or 0) >= (self.max_speed or math.inf) or self.min_feed >= self.max_feed:
            raise JobError(msg("[search] needs each least value below its greatest."))
