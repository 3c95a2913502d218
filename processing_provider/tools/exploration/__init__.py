"""Tools that get to know a survey, and find what stands out in it."""

GROUP = "2. Explore"
