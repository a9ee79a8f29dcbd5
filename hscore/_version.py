"""The version of hscore."""

__version__ = "1.1.0"
