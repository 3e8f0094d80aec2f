"""This package runs continuous trading in one series: matching, exposure, routing and legging orders."""
