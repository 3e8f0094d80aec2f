"""This package holds Tune's panel and its pages."""
