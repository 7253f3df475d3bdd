"""One module for each export format. `table` names them, and `job` says what they must be."""
