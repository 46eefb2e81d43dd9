"""Passengers' time as a cost of the step variables. docs/minimum-cut.md explains the method."""
