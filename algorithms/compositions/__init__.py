"""Parts of a whole: closure, log-ratios, and estimates that close.

`units` and `closure` make a composition of assays, and `logratios`, `partition` and `axes` its free variables.
`ilr_kriging` kriges those with `score_kriging`, and comes back to parts through `error_cloud`.
`ilr_simulation` simulates them as `gaussian_factors`, and keeps the results within the samples' `envelope`.
"""
