# Writes r_subset.json: subset CA by the package ca, of its table author (Larsen and McGill 1973).
# Run from this folder: Rscript freeze_subset.R
library(ca)
plain <- function(x) unname(as.matrix(x))
counts <- as.matrix(author)
vowels <- c(1, 5, 9, 15, 21)
books <- c(2, 3, 7, 8, 11)

frozen <- function(fit) list(
  rows = fit$rownames, columns = fit$colnames, singular_values = fit$sv,
  row_masses = fit$rowmass, column_masses = fit$colmass,
  row_distances = fit$rowdist, column_distances = fit$coldist,
  row_standard = plain(fit$rowcoord), column_standard = plain(fit$colcoord)
)

jsonlite::write_json(
  list(
    versions = list(R = as.character(getRversion()), ca = as.character(packageVersion("ca"))),
    counts = plain(counts), rows = rownames(counts), columns = colnames(counts),
    subsetcol = frozen(ca(counts, subsetcol = vowels)),
    subsetrow = frozen(ca(counts, subsetrow = books)),
    both = frozen(ca(counts, subsetrow = books, subsetcol = vowels))
  ),
  "r_subset.json", digits = NA, auto_unbox = TRUE, na = "null"
)
