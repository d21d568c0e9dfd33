"""Freight planning data: the `demand` for trains and the locomotive `fleet`.

`plan` is the part of a project that stores both, and `edits` changes it.
"""
