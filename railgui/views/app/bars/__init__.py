"""The window's toolbars and its status bar, and the controls in them."""
