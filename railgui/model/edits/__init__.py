"""Edits: pure functions from one project to the next. They raise InputError to refuse."""
