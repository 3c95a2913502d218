"""Getting to know a survey, and finding what stands out in it."""
