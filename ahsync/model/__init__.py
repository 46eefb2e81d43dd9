"""The Pyomo models, and their handover to HiGHS."""
