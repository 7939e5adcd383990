"""Small services for long-running tasks: waiting, logging and the service manager."""
