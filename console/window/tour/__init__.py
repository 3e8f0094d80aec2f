"""The guided tour: its stops, the market at each, and the bar and the light that present them."""
