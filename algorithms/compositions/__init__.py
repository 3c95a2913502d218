"""Parts of a whole: closure, log-ratios, and estimates that close.

`parts` makes a composition of assays, with `units` and `closure`; `logratios`, `partition` and `axes` give its free
variables, which `transforms` adds to a table. `ilr_kriging` models those as `balances`, and its `ilr_estimator`
kriges them with `score_kriging` and comes back to parts through `error_cloud`.
`ilr_simulation` simulates them as `gaussian_factors`, and keeps the results within the samples' `envelope`.
`mass_balance` puts size `fractions` and their chemistry together.
"""
