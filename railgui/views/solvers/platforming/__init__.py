"""The station page: its layout editor, the occupation chart and the playback."""
