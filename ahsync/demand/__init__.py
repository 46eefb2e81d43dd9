"""Who wants to travel, and what a timetable costs them. `demand.Demand` is the way in."""
