"""Reading problems and writing solutions of DISPLIB, the train dispatching benchmark."""

from railgui.formats.displib.json_files import is_problem, read_problem, write_solution

__all__ = ["is_problem", "read_problem", "write_solution"]
