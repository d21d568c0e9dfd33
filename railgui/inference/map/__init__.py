"""The railway from a map."""
