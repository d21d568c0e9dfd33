"""The same jobs without a window. A command that draws nothing imports no Qt."""
