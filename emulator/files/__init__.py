"""Readers for the files that people bring: scenarios and option chains."""
