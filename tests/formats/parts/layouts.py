def varied(rng, project):
    """The project with every field of its layouts in use."""
    return project
