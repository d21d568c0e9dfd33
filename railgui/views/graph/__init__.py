"""The time-distance graph. Scales are pure, layers only paint, and gestures only edit."""
