"""The workflow's logic: config → runs → records → findings. The rules only wire files together."""
