"""The error that stands for a user's mistake."""


class InputError(ValueError):
    """Bad input or settings. The message is one line that names the place and the cause.

    Examples
    --------
    >>> from cap import InputError, densest_set
    >>> try:
    ...     densest_set([("a", "b")], epsilon=2)
    ... except InputError as error:
    ...     print(error)
    epsilon must be from 0 to 1, not 2
    """
