"""The user interface for choosing freight paths.

The `panel` takes its inputs from `request_form`. The `page` edits the demand, as a list or as the
`demand_matrix`.
"""
