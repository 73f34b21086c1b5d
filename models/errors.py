"""The one error that is the user's to fix."""


class InputError(Exception):
    """Bad input or a missing tool. The command line prints the message and exits with status 2."""
