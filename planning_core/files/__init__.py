"""Plants and plans as CSV files and workbooks, in and out."""
