"""What the gateway knows of python-can's drivers, and does in their place."""
