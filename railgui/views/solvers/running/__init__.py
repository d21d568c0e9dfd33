"""The page of a train's run, and the editors of profiles and traction."""
