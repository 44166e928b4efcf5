# Writes nhanes_cells.csv and r_survey.json. Run from this folder: Rscript freeze_survey.R
#
# The data are from the US National Health and Nutrition Examination Survey, 2009-2010 (National
# Center for Health Statistics; public domain), as shipped with R's survey package. A line of the
# CSV adds up the weights of one cluster's people who gave the same answers.
suppressMessages(library(survey))
data(nhanes)

people <- transform(nhanes, HI_CHOL = ifelse(is.na(HI_CHOL), "", HI_CHOL))
cells <- aggregate(WTMEC2YR ~ HI_CHOL + agecat + race + SDMVPSU + SDMVSTRA, people, sum)
cells$WTMEC2YR <- round(cells$WTMEC2YR, 2)
write.csv(rev(cells), "nhanes_cells.csv", row.names = FALSE, quote = 5)

design <- function(...) svydesign(..., weights = ~WTMEC2YR, nest = TRUE, data = nhanes)
both <- design(id = ~SDMVPSU, strata = ~SDMVSTRA)
entry <- function(name, formula, sample) {
  test <- svychisq(formula, sample)
  sprintf(
    '  "%s": {"F": %.10g, "df": %.10g, "p": %.10g}',
    name, test$statistic, test$parameter[1], test$p.value
  )
}
share <- svyratio(~I(race == 1 & agecat == "(0,19]"), ~I(race == 1), both)
entries <- c(
  sprintf('  "versions": "R %s, survey %s"', getRversion(), packageVersion("survey")),
  entry("age", ~race + agecat, both),
  entry("cholesterol", ~race + HI_CHOL, both),
  entry("oldest", ~race + HI_CHOL, subset(both, agecat == "(59,Inf]")),
  entry("race 4", ~agecat + HI_CHOL, subset(both, race == 4 & !is.na(HI_CHOL))),
  sprintf('  "young share of race 1": {"value": %.10g, "se": %.10g}', coef(share), SE(share))
)
writeLines(c("{", paste(entries, collapse = ",\n"), "}"), "r_survey.json")
