"""Drills: measuring the desk, judging goals, and what a person may do in one."""
