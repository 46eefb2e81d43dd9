"""Passengers' time as a cost of the step variables. docs/minimum-cut.md explains the method.

Read it in this order:

1. `terms` writes that time as a sum of terms of one or two trains' moves, and `pair_costs` states
   those of two trains in step variables.
2. `whole_trains` gives each train one move, and `cut_model` is the model that the search solves.
3. `stop_gains` bounds what extra stops could add.
4. `whole_cost` states the same time in the Pyomo model that a user gets.
"""
