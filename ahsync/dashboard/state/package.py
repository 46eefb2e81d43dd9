"""The options that a visitor has put together, which outlast any change of the parameters."""

from dataclasses import dataclass, replace
from typing import Self

from ahsync.asking.change import Change


@dataclass(frozen=True)
class Package:
    """`chosen` is None until the visitor ticks something: it is then whatever is worth asking.

    `proposed` are the visitor's own extra trains, which stay in the list even when not ticked.
    """

    chosen: tuple[Change, ...] | None = None
    proposed: tuple[Change, ...] = ()

    def with_chosen(self, chosen: list[Change], proposal: Change | None = None) -> Self:
        proposed = (*self.proposed, proposal) if proposal else self.proposed
        return replace(
            self, chosen=tuple(dict.fromkeys(chosen)), proposed=tuple(dict.fromkeys(proposed))
        )
