"""The version of the program."""

VERSION = "1.2.0"
