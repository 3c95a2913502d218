import support  # noqa: F401  (makes the checkout importable as `jazida`)
