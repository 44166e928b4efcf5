# Writes vegan_detrended.json. Run from this folder: Rscript freeze_detrended.R
# varespec is from Väre, Ohtonen and Oksanen (1995), as vegan has it (GPL-2).
library(vegan)
data(dune, varespec)
plain <- function(x) unname(as.matrix(x))

frozen <- function(fit) list(
  lengths = unname(apply(fit$rproj, 2, max)), eigenvalues = unname(fit$evals),
  decorana_values = unname(fit$evals.decorana), sites = plain(fit$rproj), species = plain(fit$cproj)
)
both <- function(x) list(plain = frozen(decorana(x)), downweighted = frozen(decorana(x, iweigh = 1)))
jsonlite::write_json(
  list(
    versions = list(R = as.character(getRversion()), vegan = as.character(packageVersion("vegan"))),
    cover = plain(varespec), sites = rownames(varespec), species = colnames(varespec),
    dune = both(dune), varespec = both(varespec)
  ),
  "vegan_detrended.json", digits = 6, auto_unbox = TRUE
)
