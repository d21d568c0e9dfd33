"""The Running page, the time-against-energy panel, and the editors of their input data.

`page` and `panel` share one `view_model`, and `plots` draws the charts. `physics_page` holds the
`profile_editor`, the `traction_editor` and the tariff, whose tables use `pair_editor`.
"""
