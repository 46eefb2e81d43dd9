"""The search for a proven timetable. docs/search.md explains it with an example.

`solve` is the entry. It makes an `instance`, and an `incumbent` that keeps the best timetable and
the best bounds. Then it takes one of three ways:

- For the paper's objectives, `strategy` runs a `search` in rounds. Each round solves the
  `relaxation`, and looks for `orders` of trains that reach its optimum. `least_change` follows.
- For passengers' time, `passengers` solves minimum cuts.
- With a user's model or solver, `stages` solves the whole model for one objective after another.
"""
