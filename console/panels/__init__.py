"""One file per panel. A panel reads the desk's view and sends it commands."""
