"""Figures and tables recounted from times, by code that knows no solver."""
