"""Reading and writing files.

`registry` is the entry point: it recognises a file's format and calls the package for that format,
which `other_formats` lists.
The package of another program's format offers `recognises`, `read`, and perhaps `survey` and
`write`. The registry runs the inference after it, and the window needs no change for a new one.
`project_file` is railgui's own format, `displib` holds benchmark problems rather than projects, and
`common` has shared code. Readers raise InputError with the place of a fault, and put what they
assumed or skipped into the project's `notes`, which are the import report.
"""
