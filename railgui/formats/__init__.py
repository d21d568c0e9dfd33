"""Reading and writing files: a module for each format, and one registry."""
