"""The open document, the selection and background work. QtCore and undo, but no widgets."""
