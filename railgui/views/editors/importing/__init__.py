"""The user interface for importing other programs' files.

Before a file is read, `encoding_dialog` asks for its encoding, and `source_dialogs` opens
`feed_dialog` or `sheet_dialog`. `report` shows afterwards what was assumed or left out.
"""
