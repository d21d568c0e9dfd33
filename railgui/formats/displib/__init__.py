"""DISPLIB problems and solutions."""

from railgui.formats.displib.json_files import is_problem, read_problem, write_solution

__all__ = ["is_problem", "read_problem", "write_solution"]
