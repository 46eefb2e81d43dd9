"""The formulation: a case's rules as a network, and the models that are made from it.

Read it in this order:

1. `network` has the one form that every rule takes, `families` states each rule in that form, and
   `railway` puts a case's rules together.
2. `scores` says what each minute of a feeder is worth, and `goals` makes objectives of that.
3. `steps` is the model of the feeders alone, and `times` the model of all times.
4. `whole` joins those two into the Pyomo model that a user gets. `paper` is the formulation of
   Ke et al. (2020), to compare with.
"""
