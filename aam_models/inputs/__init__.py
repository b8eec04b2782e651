"""From files to a checked instance, and back."""
