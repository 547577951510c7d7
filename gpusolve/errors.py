"""The errors that reach a user as one message, with no traceback."""


class InputError(ValueError):
    """A file, option or argument is wrong (exit code 2)."""


class BackendError(RuntimeError):
    """A backend is missing or has failed (exit code 3)."""
