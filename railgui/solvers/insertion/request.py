"""Requests are part of the model; this is their former address."""

from railgui.model.request import DEFAULT_STRETCH_PERCENT, Request

__all__ = ["DEFAULT_STRETCH_PERCENT", "Request"]
