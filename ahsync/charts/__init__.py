"""Plotly figures of results. The dashboard and the report draw the same ones."""
