"""Reading and writing files: text, YAML with its line numbers, checksums and atomic writes."""
