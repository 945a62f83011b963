"""From any container to checked tables, aligned sites and their count patterns."""
