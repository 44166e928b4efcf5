"""From the files that a user gives to a study: what each file is for, and what survives it.

`orders` lists the files, and `purpose` gives each its use. `loading` reads them, and joins them by
`stacking`, `side_by_side` or `annotating`. `kept_choices` takes the settings on show to the new
study, by `carry_over` and `aligning`, and `saving` stores it. `resuming` is for an expired study.
"""
