"""The crew's page and the JSON API under it."""
