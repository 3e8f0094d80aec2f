"""Scenario files: reading and writing them, their drills, expectations and JSON Schema."""
