"""From YAML to a valid configuration."""
