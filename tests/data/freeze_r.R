# Writes r_reference.json, the peers' output that the tests compare with.
# Run from this folder: Rscript freeze_r.R (Debian: r-cran-ca r-cran-factominer r-cran-jsonlite).
library(ca)
library(FactoMineR)
data(children)
plain <- function(x) unname(as.matrix(x))

counts <- as.matrix(smoke)
fit <- ca(counts)
from_ca <- list(
  counts = plain(counts), rows = rownames(counts), columns = colnames(counts),
  singular_values = fit$sv, row_masses = fit$rowmass, row_distances = fit$rowdist,
  row_standard = plain(fit$rowcoord), column_standard = plain(fit$colcoord),
  chi_square = unname(suppressWarnings(chisq.test(counts))$statistic),
  p_value = suppressWarnings(chisq.test(counts))$p.value
)

fit <- CA(children, row.sup = 15:18, col.sup = 6:8, graph = FALSE)
sets <- lapply(fit[c("row", "col", "row.sup", "col.sup")], function(set)
  lapply(set[intersect(names(set), c("coord", "contrib", "cos2"))], plain))
from_factominer <- c(
  list(counts = plain(children), rows = rownames(children), columns = colnames(children),
       eigenvalues = unname(fit$eig[, 1])),
  sets
)

jsonlite::write_json(
  list(
    versions = list(R = as.character(getRversion()), ca = as.character(packageVersion("ca")),
                    FactoMineR = as.character(packageVersion("FactoMineR"))),
    smoke = from_ca, children = from_factominer
  ),
  "r_reference.json", digits = NA, auto_unbox = TRUE, na = "null"
)
