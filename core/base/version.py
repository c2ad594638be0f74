"""The release number; package.xml repeats it."""

__version__ = "0.6.0"
