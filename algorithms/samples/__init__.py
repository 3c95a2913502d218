"""From a table's rows to a survey: its samples, weights, supports and covariates."""
