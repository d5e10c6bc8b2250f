"""From a user's initial data to the first two levels."""
