"""The Qt user interface. Views read the project and change it only through `controller`.

- `app`: the main window, with its docks, menus and file commands.
- `solvers`: a panel for each solver, and the pages that show its result.
- `editors`: tables and dialogs that edit the project.
- `graph`: the time-distance graph.
- `printing`: printed documents and the print dialog.
- `widgets`: the forms, tables, charts and painting helpers that the others are built from.
"""
