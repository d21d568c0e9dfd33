"""The window: the graph, the tables, and a panel for each solver."""
