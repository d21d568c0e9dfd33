"""The `table` of closures and slow orders, and the `dialog` that adds one."""
