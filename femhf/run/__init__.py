"""The course of one calculation: from checked options to a result."""
