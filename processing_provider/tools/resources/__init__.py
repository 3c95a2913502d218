"""Tools that check an estimate and turn it into tonnes."""

GROUP = "8. Validation and resources"
