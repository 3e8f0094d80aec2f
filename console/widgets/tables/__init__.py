"""Every list on the desk is a `Table`, or one of its two kinds: `Sheet` and `FoldingTable`."""
