"""What the user holds and how it is valued: positions, P&L and Greeks."""
