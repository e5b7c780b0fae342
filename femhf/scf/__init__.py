"""Energy terms, starting guess and iteration, written once for all spaces."""
