"""The application and its main window.

`application` starts Qt and creates the `window`, which adds the `menus` and `bars` to the parts
that `window_layout` arranges:

- centre: `workspace`, with tabs for graphs, `pages` and the `start_page`
- left: `browser`, with the `category_palette`
- right: `solver_dock`
- bottom: `details_dock`

`files` opens and saves projects, and `command_search` finds any of the `commands` by its name.
"""
