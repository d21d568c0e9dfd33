"""Editors and charts that open as tabs beside the graphs."""
