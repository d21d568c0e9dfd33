def varied(rng, project):
    """The project with every field of its freight in use."""
    return project
