"""The user interface for importing other programs' files.

`source_dialogs` and `feed_dialog` ask for options before a file is read. `report` shows afterwards
what was assumed or left out.
"""
