"""This package reads and writes people's files: scenarios, drills, option chains, and quote and risk sheets."""
