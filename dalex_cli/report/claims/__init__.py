"""A publication's claims, declared as data and judged against stored runs."""
