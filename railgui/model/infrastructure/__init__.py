"""The fixed railway: the `network` of stations and sections, track `profile`s, and a `router`.

`reversals` says where a route reverses, and `route_choice` prefers the routes that do not.
"""
