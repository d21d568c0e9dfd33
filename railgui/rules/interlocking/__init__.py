"""`route`: what a station's layout allows, and which movements can be made together."""
