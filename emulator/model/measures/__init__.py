"""A market maker is measured by its recent fills, its positions and the widths of its quotes."""
