# Writes GDAtools's contribution tables for tea, and FactoMineR's contributions for a plain CA.
# Run from the repository's root, with the folder of GDAtools's source as the argument.
suppressMessages({library(FactoMineR); library(ggplot2); library(jsonlite)})
folder <- commandArgs(TRUE)[1]
for (file in list.files(file.path(folder, "R"), full.names = TRUE)) source(file)
data(tea)
other <- which(getindexcat(tea[, 1:18]) == "How.other")

listed <- function(fit) lapply(1:3, function(axis) {
  table <- tabcontrib(fit, dim = axis, dec = 6)
  figure <- function(name) as.numeric(table[[name]])
  question <- table$Variable[table$Variable != ""][cumsum(table$Variable != "")]
  negative <- figure("Contribution (negative side)")
  data.frame(
    question, answer = table$Category, is_negative = !is.na(negative),
    contribution = ifelse(is.na(negative), figure("Contribution (positive side)"), negative),
    listed = figure("Total contribution"), deviation = figure("Contribution of deviation"))
})
crossed <- CA(table(tea$SPC, tea$price), graph = FALSE)
by_label <- function(x) as.list(as.data.frame(t(x[, 1:3])))

write(toJSON(list(
  versions = list(R = as.character(getRversion()), FactoMineR = as.character(packageVersion("FactoMineR")),
                  GDAtools = read.dcf(file.path(folder, "DESCRIPTION"))[[1, "Version"]]),
  plain = listed(speMCA(tea[, 1:18])),
  weighted_and_passive = listed(speMCA(tea[, 1:18], excl = other, row.w = tea$age)),
  crossed = list(counts = unclass(table(tea$SPC, tea$price)), rows = by_label(crossed$row$contrib),
                 columns = by_label(crossed$col$contrib))
), auto_unbox = TRUE, digits = 8), "tests/data/surveys/r_contributions.json")
