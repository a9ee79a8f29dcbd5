"""The version of hscore."""

__version__ = "1.2.0"
