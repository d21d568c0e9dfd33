"""The command line. A command parses its arguments, calls `railgui.api`, and returns a report.

`main` picks the command and prints its report. Each command is the module of its name, and
`command` holds what they share. Only a command that draws or prints imports Qt.
"""
