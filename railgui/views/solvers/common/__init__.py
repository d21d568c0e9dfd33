"""Base classes and widgets that the solvers' views share.

`panel` and `page` are the base classes. `choice_list` lists results in a panel, `row_chart` is the
base of the Gantt charts, and `freight_fields` has a column for the demand and fleet tables.
"""
