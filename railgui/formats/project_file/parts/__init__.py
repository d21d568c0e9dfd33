"""The records for each solver's data in the project file.

Each module has a `read`, from its records to the model, and a `write` for the reverse.
"""
