"""The package's version, writing files, and importing optional packages."""
