"""The search. It knows jobs, operations and resources, and nothing of projects or files."""
