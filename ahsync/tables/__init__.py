"""Reading any table as people save it, and writing one safely. Nothing here knows a case."""
