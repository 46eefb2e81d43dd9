"""The case folder, with a module for each of its files."""
