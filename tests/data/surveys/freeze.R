# Writes the surveys of this folder and R's results for them. Run from the repository's root.
# wg93 is from ISSP 1993, by way of the package ca; tea is by the authors of FactoMineR; the votes
# are from Congressional Quarterly, by way of Schlimmer, UCI and mlbench; Titanic is from the
# British Board of Trade, by way of Dawson (1995).
suppressMessages({library(ca); library(FactoMineR); library(mlbench); library(jsonlite)})
data(wg93); data(tea); data(HouseVotes84)
titanic <- subset(as.data.frame(Titanic), Freq > 0)
election <- read.csv("ca_io/examples/election.csv", stringsAsFactors = TRUE)
keep <- function(frame, name) {
  write.csv(frame, sprintf("tests/data/surveys/%s.csv", name), row.names = FALSE, na = "", quote = FALSE)
}
keep(wg93, "wg93"); keep(tea[, 1:19], "tea"); keep(HouseVotes84, "votes"); keep(titanic, "titanic")
keep(tea["sex"], "tea_sex")

parts <- function(fit) list(
  eigenvalues = fit$eig[, 1], coordinates = fit$var$coord, contributions = fit$var$contrib / 100,
  cos2 = fit$var$cos2, eta2 = fit$var$eta2, scores = head(fit$ind$coord, 20),
  supplementary = fit$quali.sup$coord, test_values = fit$quali.sup$v.test,
  supplementary_eta2 = fit$quali.sup$eta2, correlations = fit$quanti.sup$coord)
adjusted <- mjca(wg93[, 1:4])
burt <- mjca(wg93[, 1:4], lambda = "Burt")
middle <- c(3, 8, 13, 18)
subset <- mjca(wg93[, 1:4], subsetcat = setdiff(1:20, middle))
teas <- MCA(tea[, 1:19], quanti.sup = 19, graph = FALSE)
clusters <- HCPC(teas, nb.clust = -1, consol = FALSE, graph = FALSE)
traits <- lapply(clusters$desc.var$category, function(x) as.list(x[, "v.test"]))

write(toJSON(list(
  versions = list(R = as.character(getRversion()), ca = as.character(packageVersion("ca")),
                  FactoMineR = as.character(packageVersion("FactoMineR"))),
  wg93 = parts(MCA(wg93, quali.sup = 5:7, graph = FALSE)),
  adjusted = list(eigenvalues = adjusted$sv^2, total = adjusted$inertia.t,
                  coordinates = adjusted$colpcoord[, 1:2]),
  burt = list(eigenvalues = burt$sv^2, total = burt$inertia.t),
  specific = parts(MCA(wg93[, 1:4], excl = middle, graph = FALSE)),
  subset = list(eigenvalues = subset$sv^2, total = subset$inertia.t),
  titanic = parts(MCA(titanic[, 1:4], row.w = titanic$Freq, graph = FALSE)),
  election = parts(MCA(election[, 1:4], graph = FALSE)),
  tea = parts(teas),
  segments = list(members = as.integer(clusters$data.clust$clust), traits = traits)
), digits = NA, auto_unbox = TRUE, null = "null", na = "null"), "tests/data/surveys/r_reference.json")
