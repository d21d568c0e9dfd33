"""Track profiles, traction and the motion of a train."""
