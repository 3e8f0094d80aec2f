"""How each event changes the view: one module for each part of the state."""
