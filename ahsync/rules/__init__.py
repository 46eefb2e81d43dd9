"""The operating rules, and the check of a timetable against them. No solver is known here."""
