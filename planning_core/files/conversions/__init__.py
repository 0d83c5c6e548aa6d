"""Units and codes that must agree across tables. Each conversion is stated, and one in doubt is asked about."""
