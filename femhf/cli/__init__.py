"""The `femhf` command."""
