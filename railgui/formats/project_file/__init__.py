"""The .railgui project file, which is JSON laid out for version control.

`schema` defines its records, on the base classes in `records`, and `parts` those of each solver's
data. `reader` and `writer` convert between the records and the model, with the help of `timetable`,
`days` and `times`. `typical_stock` loads the rolling stock that ships with railgui.
"""
