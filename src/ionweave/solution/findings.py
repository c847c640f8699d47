"""A caveat as it is found in one block of solutions."""

from typing import Literal, NamedTuple

from ..arrays import Floats

# What a caveat bears on, so that a calculation can leave out those that do not touch it.
Topic = Literal["general", "range", "volume", "transport", "diffusion", "viscosity", "solids"]


class Finding(NamedTuple):
    """`text` has places for the `names` and for the greatest `size`; a size of 0 does not apply."""

    text: str
    size: Floats
    names: tuple[str, ...] = ()
    topic: Topic = "general"

    def about(self, topic: Topic) -> "Finding":
        return self._replace(topic=topic)
