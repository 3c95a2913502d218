"""Parts of a whole, and the variables that stand for them."""
