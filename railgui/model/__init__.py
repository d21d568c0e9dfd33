"""The railway as frozen data. Projects are immutable and share what did not change."""
