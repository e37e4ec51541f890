# R's Theta forecasts. Usage: Rscript theta.R SERIES.json SEASON HORIZON
suppressMessages({ library(forecast); library(jsonlite) })
words <- commandArgs(TRUE)
made <- lapply(fromJSON(words[1], simplifyMatrix = FALSE), function(values) {
  fit <- thetaf(ts(values, frequency = as.integer(words[2])), h = as.integer(words[3]), level = 95)
  list(mean = as.numeric(fit$mean), upper = as.numeric(fit$upper))
})
cat(toJSON(made, digits = NA), "\n")
