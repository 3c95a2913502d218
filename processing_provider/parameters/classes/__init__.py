"""Categories and cutoffs, and the indicators that code them."""
