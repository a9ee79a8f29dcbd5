"""The version of hscore."""

__version__ = "1.0.0"
