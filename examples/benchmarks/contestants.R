# The R side of contestants.py: Rscript contestants.R NAME DATA.npy
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(fracdiff))
if (arguments[1] == "auto") suppressMessages(library(forecast))

npy <- file(arguments[2], "rb")
header_length <- readBin(npy, "integer", n = 5, size = 2, endian = "little")[5]
invisible(readBin(npy, "raw", header_length))
y <- readBin(npy, "double", file.size(arguments[2]) / 8, endian = "little")
close(npy)

contestant <- switch(arguments[1],
  mle = function() with(fracdiff(y, nar = 1, nma = 1), c(d, ar, -ma)),
  auto = function() arfima(y)
)
best <- Inf
deadline <- Sys.time() + 1
repeat {
  start <- Sys.time()
  answer <- suppressWarnings(contestant())
  best <- min(best, as.numeric(Sys.time() - start, units = "secs"))
  if (Sys.time() > deadline) break
}
peak <- as.numeric(gsub("\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE))) / 1024
if (arguments[1] == "auto") answer <- forecast(answer, h = 1)$mean
cat(sprintf('{"seconds": %f, "megabytes": %f, "answer": [%s]}\n', best, peak, paste(answer, collapse = ", ")))
