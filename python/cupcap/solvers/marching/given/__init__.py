"""Sources and media in a run."""
