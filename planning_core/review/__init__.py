"""The management review: the decision in plain words, what-ifs, and the record."""
