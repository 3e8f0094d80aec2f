"""What a market maker is measured by: recent fills, position limits and quote widths."""
