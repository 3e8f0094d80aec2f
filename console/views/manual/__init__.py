"""These modules find rule numbers in text, and read what the manual says of each rule."""
