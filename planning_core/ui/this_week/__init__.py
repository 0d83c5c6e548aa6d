"""The This week page: drop files, check them, plan, release and export."""
