"""Traction data and train dynamics.

A `consist` describes a train's vehicles, and a `course` the track that it runs over. `motion`
integrates the equation of motion, from which `least_times` derives running times. `physics` is the
part of a project that stores this data, and `edits` changes it.
"""
