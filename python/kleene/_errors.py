"""The exceptions."""

from re import error

__all__ = ["LimitError", "error"]


class LimitError(error):
    """A pattern is too large, or a search with back-references reached its work limit."""

    __module__ = "kleene"
