"""Filling in what a published timetable lacks: passing times and bounds."""
