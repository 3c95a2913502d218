"""Cross-validation of any estimator, its statistics, and the advice that follows from them."""
