"""Parts of a whole: closure, log-ratios, and estimates that close."""
