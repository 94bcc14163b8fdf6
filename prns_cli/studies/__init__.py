"""Whole jobs made of one or more solves."""
