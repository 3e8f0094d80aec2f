"""This package reads single values as people and programs write them: prices, dates, figures and series."""
