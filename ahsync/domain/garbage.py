"""How often Python looks for garbage, in the processes that are ours.

The setting holds for a whole process. So the library never touches it, and only the command line,
the dashboard and the workers call this.
"""

import gc

_NEW_OBJECTS_BETWEEN_SEARCHES = 100_000  # Python's own number is 700 to 2,000


def collect_rarely() -> None:
    """A large case has many objects and few cycles, so most searches for those are in vain.

    What is loaded by the first call stays for good, so no search goes through it. A later call does
    nothing, or the dashboard would keep what each drawing of a page leaves behind.
    """
    if gc.get_threshold()[0] != _NEW_OBJECTS_BETWEEN_SEARCHES:
        gc.set_threshold(_NEW_OBJECTS_BETWEEN_SEARCHES)
        gc.freeze()
