"""The Quoter panel sets the auto-quoter's terms and guards, and keeps presets."""
