"""The steps that turn a recognised grid into a table. Each says what it converts or leaves out."""
