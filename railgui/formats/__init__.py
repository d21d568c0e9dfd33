"""Reading and writing files.

`registry` is the entry point: it recognises a file's format and calls the package for that format.
Each such package offers `recognises`, `read`, and perhaps `survey` and `write`. `common` has the
code that they share. Readers raise InputError with the place of a fault, and put what they assumed
or skipped into the project's `notes`, which are the import report.
"""
