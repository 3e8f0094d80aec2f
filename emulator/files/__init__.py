"""Reading and writing the files that people bring: scenarios, drills, option chains, and quote and risk sheets."""
