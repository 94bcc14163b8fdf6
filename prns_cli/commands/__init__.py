"""The command line: one thin file for each verb, and the only place that prints."""
