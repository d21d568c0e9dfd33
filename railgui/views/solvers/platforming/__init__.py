"""The Station page and the panel that plans a station.

`page` and `panel` share one `view_model`. The page's tabs are `layout_tab` (with `layout_editor`
and `inspector`), `occupation_chart`, `work_tables` and `playback` (with `failures`). The editor and
the playback are both a `layout_canvas`, drawn by `layout_painter`.
"""
