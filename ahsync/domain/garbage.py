"""How often Python looks for garbage, in the processes that are ours.

The setting holds for a whole process. So the library never touches it, and only the command line,
the dashboard and the workers call this.
"""

import gc

_NEW_OBJECTS_BETWEEN_SEARCHES = 100_000  # Python's own number is 700 to 2,000
_IN_AN_IMPORT = 2_000_000


def collect_rarely(is_an_import: bool = False) -> None:
    """A large case has many objects and few cycles, so most searches for those are in vain.

    A process that `is_an_import` and nothing else keeps nearly all that it makes until it ends.
    """
    gc.set_threshold(_IN_AN_IMPORT if is_an_import else _NEW_OBJECTS_BETWEEN_SEARCHES)
