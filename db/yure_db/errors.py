"""Why the database will not do what was asked. Each message is fit for a user."""

from yure.errors import InputError


class NotFound(InputError):
    pass


class Conflict(InputError):
    """The request is sound, but not in the present state of things."""


class OverQuota(InputError):
    pass


class UnusableDatabase(InputError):
    pass


class OtherFormat(UnusableDatabase):
    """The database is in the format of another version of yure."""
