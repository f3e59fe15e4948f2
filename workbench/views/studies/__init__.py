"""What the tabs for experiments share."""
