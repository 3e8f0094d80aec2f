"""The Positions panel shows what the user holds, with Greeks, P&L, what-if and position limits."""
