"""A result in words and tables for people: on a page, in a report or in a workbook."""
