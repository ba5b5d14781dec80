"""What the scripts of every folder share."""
