"""The vocabulary that every other layer speaks: values, alarms, limits and chemistries."""
