"""A SeedLink 3 and 4 client that resumes each station where it stopped."""
