"""How work runs and speaks: errors, the journal, checks, jobs and languages."""
