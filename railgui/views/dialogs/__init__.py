"""Dialogs that ask for what an edit needs. None asks for confirmation: undo is the safety."""
