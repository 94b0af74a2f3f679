"""Rt estimation: Observations in, one DayResult a day out."""
