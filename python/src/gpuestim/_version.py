"""The engine must be of the same version."""

__version__ = "0.1.0"
