"""The operating rules: completing a published timetable, and checking a changed one."""
