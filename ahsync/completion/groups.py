"""Splitting a problem into parts that do not touch, since small models solve far faster."""

from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

Member = TypeVar("Member", bound=Hashable)


def connected_groups(links: Iterable[Sequence[Member]]) -> list[list[Member]]:
    """Join the members of each link. The order depends only on that of the links."""
    group_of: dict[Member, list[Member]] = {}
    for link in links:
        groups = [group_of.setdefault(member, [member]) for member in link]
        largest = max(groups, key=len)
        for group in groups:
            if group_of[group[0]] is not largest:
                largest += group
                group_of.update(dict.fromkeys(group, largest))
    return list({id(group): group for group in group_of.values()}.values())
