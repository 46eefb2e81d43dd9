"""The sections of each page, in a module named as the page is."""
