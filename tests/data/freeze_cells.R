# Writes r_cells.json: the percentages, expected counts and residuals of tables that come with R.
# Run from this folder: Rscript freeze_cells.R
plain <- function(x) unname(unclass(x))
frozen <- function(counts) {
  test <- suppressWarnings(chisq.test(counts, correct = FALSE))
  list(
    counts = plain(counts),
    row_percentages = plain(prop.table(counts, 1)),
    column_percentages = plain(prop.table(counts, 2)),
    expected = plain(test$expected),
    cell_residuals = plain(test$stdres)
  )
}
flows <- occupationalStatus

jsonlite::write_json(
  list(
    versions = list(R = as.character(getRversion())),
    hair_eye = frozen(margin.table(HairEyeColor, c(2, 1))),
    titanic = frozen(margin.table(Titanic, c(1, 4))),
    flows = list(counts = plain(flows), bowker = unname(mcnemar.test(flows)$statistic))
  ),
  "r_cells.json", digits = NA, auto_unbox = TRUE
)
