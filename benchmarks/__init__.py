"""Measurements of speed and memory. They need the real data in ../shared."""
