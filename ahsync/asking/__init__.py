"""What an airport can ask a railway for: extra trains, extra stops and moves, ranked by value.

`options.py` is the way in. docs/options.md has the definitions.
"""
