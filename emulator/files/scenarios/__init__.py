"""This package reads and writes scenario files, with their drills, expectations and JSON Schema."""
