"""Other people's formats, in and out: GTFS, timetables as tables, flight lists and SSIM."""
