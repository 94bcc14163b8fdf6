"""Numbers taken from a computed flow."""
