"""The auto-quoter's terms, and sets of parameters."""
