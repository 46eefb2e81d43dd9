"""The search for a proven timetable."""
