"""The `panel` that resolves conflicts, and the `pin_dialog` that fixes a meet or an order."""
