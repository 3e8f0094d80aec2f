"""What the user holds and how it is valued: positions, P&L, Greeks and volatility curves."""
