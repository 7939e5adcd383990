"""YAML and text as people type it. It knows nothing of batteries."""
