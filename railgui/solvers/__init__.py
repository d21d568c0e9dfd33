"""Solvers read a project and answer with a proposal to change it. They do no I/O."""
