"""What results are compared with: published values and Gaussian-basis runs."""
