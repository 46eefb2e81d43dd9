"""Measurements of speed and memory, on the real data in ../shared or else on the examples."""
