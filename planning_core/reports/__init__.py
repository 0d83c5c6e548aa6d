"""Results as people read them: sentences, tables, charts and the review pack."""
