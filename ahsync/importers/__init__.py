"""Planners' own files to a case (`importer`), and a result back into their formats."""
