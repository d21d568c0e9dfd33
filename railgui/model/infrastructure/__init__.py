"""The fixed railway: the `network` of stations and sections, track `profile`s, and a `router`."""
