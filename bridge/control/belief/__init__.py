"""What is known of each pack, value by value. The limits follow from it."""
