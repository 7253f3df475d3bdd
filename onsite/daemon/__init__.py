"""The long-running processes and their supervisor."""
