"""Translation rules: extraction, scoring and the rule store."""
