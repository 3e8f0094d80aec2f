"""What the user holds: positions, Greeks, P&L, what-if and position limits."""
