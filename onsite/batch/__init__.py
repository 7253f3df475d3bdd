"""Many sites at the office, on this machine's cores or on a cluster."""
