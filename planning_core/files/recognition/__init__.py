"""What a grid holds: its blocks, its header, its table, and what its headings, dates and units mean."""
