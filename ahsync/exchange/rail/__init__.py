"""From a timetable of any extent to the trains of one line."""
