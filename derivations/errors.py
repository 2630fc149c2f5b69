"""The error that every reader of users' input raises."""


class InputError(ValueError):
    """Bad input. The message names the place and the cause; the command line prints it and exits 2."""
