"""How each solver's own data stands in the project file."""
