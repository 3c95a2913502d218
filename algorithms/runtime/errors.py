"""The two ways in which a run stops on purpose."""


class InputError(ValueError):
    """Input that cannot give a trustworthy result. The message names the cause and the remedy."""


class Cancelled(Exception):
    """The user asked the run to stop."""
