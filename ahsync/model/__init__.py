"""The formulation: a case's rules as a network, and the models that are made from it.

Read it in this order:

1. `network` has the one form that every rule takes. `families` states each rule, as the
   `separations` of events, and `railway` puts a case's rules together. `patterns` adds extra stops.
2. `visits` finds the trains' times at the airport, `scores` says what each minute of a feeder is
   worth, and `goals` makes objectives of that. `change` measures how far a plan is from today.
3. `steps` is the model of the feeders alone. `projection`, `lanes` and `limits` tell it what the
   other trains' rules, the headways and the planner's limits imply for the feeders.
4. `times` is the model of all times. `whole` joins it with `steps`, into the Pyomo model that a
   user gets. `paper` is the formulation of Ke et al. (2020), to compare with.
5. `passengers` has the objective of passengers' time, and `memory` refuses too large a model.

The index work that they share, such as `spans` and `places_in`, is in `linear/graphs.py`.
"""
