"""A SeedLink 3 and 4 server that plays recorded blocks as if they were live."""
