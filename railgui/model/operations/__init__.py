"""Data of day-to-day operation: closures and slow orders, path requests, and DISPLIB problems."""
