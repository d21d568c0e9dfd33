"""The exception for bad input, as opposed to a fault in the program."""


class InputError(ValueError):
    """A file, a typed value or a request cannot be used. The message names the place and cause.

    The window and the command line show it as it is, without a traceback.
    """
