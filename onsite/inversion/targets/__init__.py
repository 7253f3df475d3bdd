"""What is fitted: each gives a misfit for every model of a stack."""
