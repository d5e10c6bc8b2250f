"""What a run adds to a few faces in each step, and reads from them."""
