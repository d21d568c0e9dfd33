"""Edits: pure functions from one project to the next, which raise InputError to refuse.

Each module edits one kind of object. `references` has the helpers that update whatever refers to a
changed object. The edits of layouts, traction and freight are in those packages.
"""
