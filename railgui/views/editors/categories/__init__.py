"""The Categories page (`page`) and the models of its three tables (`tables`)."""
