# gstat's side of accuracy.py. Both commands work on CSV files in a folder:
#   surveys   writes the surveys that come with gstat and sp, as x, y and variables
#   krige     reads cases.csv, and writes gstat's estimates of the withheld samples (NA where it fails)
suppressMessages({library(sp); library(gstat)})
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[2])

save_survey <- function(name, table, columns) {
  table <- as.data.frame(table)[columns]
  names(table)[1:2] <- c("x", "y")
  write.csv(table, paste0(name, ".csv"), row.names = FALSE)
}

estimate <- function(case) {
  known <- case[case$known == 1, ]
  withheld <- case[case$known == 0, ]
  coordinates(known) <- ~ x + y
  coordinates(withheld) <- ~ x + y
  tryCatch({
    model <- fit.variogram(variogram(z ~ 1, known), vgm(c("Sph", "Exp", "Mat")), fit.kappa = TRUE)
    krige(z ~ 1, known, withheld, model, debug.level = 0)$var1.pred
  }, error = function(e) rep(NA, length(withheld)))
}

if (arguments[1] == "surveys") {
  data(jura, meuse, walker, sic2004, sic97, coalash, oxford)
  save_survey("Jura", rbind(jura.pred, jura.val), c("Xloc", "Yloc", "Cd", "Co", "Cr", "Cu", "Ni", "Pb", "Zn"))
  save_survey("Meuse", meuse, c("x", "y", "cadmium", "copper", "lead", "zinc", "elev", "om"))
  save_survey("Walker Lake", walker, c("X", "Y", "V", "U"))
  save_survey("SIC 2004", rbind(sic.val, sic.test), c("x", "y", "dayx"))
  save_survey("SIC 97", sic_full, c("X", "Y", "rainfall"))
  save_survey("Coal ash", coalash, c("x", "y", "coalash"))
  save_survey("Oxford", oxford, c("XCOORD", "YCOORD", "MG1", "OM1", "CEC1", "PH1", "PHOS1", "POT1"))
} else {
  cases <- read.csv("cases.csv")
  estimates <- suppressWarnings(lapply(split(cases, cases$case), estimate))
  write.csv(data.frame(estimate = unlist(estimates)), "estimates.csv", row.names = FALSE)
}
