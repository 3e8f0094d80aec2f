"""These steps fit edition 2's curves to a chain. `emulator.pricing.smile_fit` calls them in order."""
