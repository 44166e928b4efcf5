# Writes r_sparse.json: Rscript freeze_sparse.R, in this folder.
# dune is from Jongman, ter Braak and van Tongeren (1987), as the vegan package (GPL-2) has it.
library(ca)
library(jsonlite)
data(dune, package = "vegan")
fit <- ca(dune, nd = 4)
principal <- function(standard) unname(sweep(standard, 2, fit$sv[1:4], "*"))
frozen <- list(
  versions = paste(R.version.string, "with ca", packageVersion("ca")),
  dune = unname(as.matrix(dune)),
  eigenvalues = fit$sv[1:4]^2,
  rows = principal(fit$rowcoord),
  columns = principal(fit$colcoord)
)
write_json(frozen, "r_sparse.json", digits = NA, auto_unbox = TRUE)
