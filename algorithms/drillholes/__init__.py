"""From collar, survey and interval tables to composites, and their height within a layer."""
