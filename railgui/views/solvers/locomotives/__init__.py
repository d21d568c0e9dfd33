"""The Locomotives page and the panel that assigns locomotives.

`page` and `panel` share one `view_model`. The page has the `duty_chart`, whose rows `duty_rows`
paints and `legend` explains, and the editors in `fleet_tables`.
"""
