"""Resolving conflicts on any network: who waits where."""
