"""Air-rail timetable coordination."""
