"""What the mouse can do on a graph. Each gesture computes from the state in which it began."""
