"""A railway's counts of passengers, placed on the trains of a case.

`adding` goes through these steps, and `account` says what became of everyone who was counted.

1. Read the file as an average day: `reading`, on `columns`, `batches`, `fields` and `sifting`.
2. Match its `names` to the timetable's `service`.
3. Put people on trains: `by_train`, or `by_hour` on the `rides` of each hour.
4. Take the travellers from the trips to and from the `airport`.
"""
