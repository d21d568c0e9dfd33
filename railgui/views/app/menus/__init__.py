"""The window's actions, a module for each menu."""
