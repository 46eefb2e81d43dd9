"""Streamlit state and widgets. With app.py and pages/, the only code that imports Streamlit."""
