"""Results as tables, pages, CSV files and terminal output."""
