"""The user interface for inserting one path.

The `panel` takes its inputs from `request_form`, and shows the alternatives and a `cost_plot`.
`requests_table` lists the requests that are saved in the project.
"""
