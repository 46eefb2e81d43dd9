"""A railway's counts of passengers, placed on the trains of a case.

file -> an average day (`columns`, `reading`) -> the timetable's trains and stations (`names`,
`service`) -> riders (`by_train`, `by_hour`) and travellers (`airport`) -> case (`adding`).
`account` says what became of everyone who was counted.
"""
