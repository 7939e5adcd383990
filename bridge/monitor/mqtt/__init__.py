"""Publishes the bank and its packs to an MQTT broker. Nothing is ever subscribed to."""
