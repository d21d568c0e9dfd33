def varied(rng, project):
    """The project with every field of its physics in use."""
    return project
