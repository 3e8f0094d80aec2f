"""The steps of fitting edition 2's curves to a chain. `emulator.pricing.smile_fit` takes them in order."""
