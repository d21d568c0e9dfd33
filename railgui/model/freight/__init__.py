"""Freight demand and the locomotive fleet."""
