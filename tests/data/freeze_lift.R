# Writes r_lift.json. Run from this folder: Rscript freeze_lift.R
#
# MASS::bacteria (Amanda Leach's trial; Venables and Ripley) stands in for a tasting with an
# incomplete design: a child is a taster, the bacterium's presence a tick, and the week a score.
# The weights, clusters and strata are made up.
suppressMessages(library(survey))
visits <- with(MASS::bacteria, data.frame(taster = as.integer(ID), tick = +(y == "y"), score = week))
visits <- transform(
  visits,
  own_tick = tick - ave(tick, taster), own_score = score - ave(score, taster),
  one = 1, weight = 1 + taster %% 4, cluster = taster %% 20, stratum = taster %% 2
)

slopes <- function(...) {
  design <- svydesign(..., data = visits)
  plain <- svyglm(score ~ tick, design)
  within <- svyglm(own_score ~ own_tick - 1, design)
  unname(c(coef(plain)[2], SE(plain)[2], coef(within), SE(within)))
}
jsonlite::write_json(
  list(
    versions = paste0(R.version.string, ", survey ", packageVersion("survey")),
    visits = as.list(visits[c("taster", "tick", "score")]),
    simple = slopes(id = ~taster, weights = ~one),
    weighted = slopes(id = ~taster, weights = ~weight),
    clustered = slopes(id = ~cluster, strata = ~stratum, weights = ~weight)
  ),
  "r_lift.json",
  auto_unbox = TRUE, digits = 12
)
