"""A desktop workbench for railway dispatchers and timetable planners."""

__version__ = "0.1.0"
