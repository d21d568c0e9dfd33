"""Tracks and trains in the forms of TTOBench and of railtoolkit."""
