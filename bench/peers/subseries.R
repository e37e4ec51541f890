# CPU seconds per subseries of auto.arima by CSS. Usage: Rscript subseries.R SUBSERIES.json
suppressMessages({ library(forecast); library(jsonlite) })
subseries <- fromJSON(commandArgs(TRUE)[1], simplifyMatrix = FALSE)
used <- system.time(for (values in subseries) auto.arima(ts(values, frequency = 24), method = "CSS", approximation = FALSE))
cat(toJSON(list(secondsPerSeries = (used[["user.self"]] + used[["sys.self"]]) / length(subseries)), auto_unbox = TRUE), "\n")
