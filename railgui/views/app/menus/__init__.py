"""The menus. Each has a module with a `build` function, which adds actions through `actions`."""
