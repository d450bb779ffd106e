# An entrant in R: sabench compare --command 'Rscript bins.R'
# It estimates each first-order index by the correlation ratio of bins of equal count.

files <- commandArgs(trailingOnly = TRUE)
runs <- read.csv(files[1])
y <- runs$y
n <- length(y)
bins <- ceiling(sqrt(n))

first_order <- function(x) {
  bin <- ceiling(rank(x, ties.method = "max") * bins / n)
  within <- sum((y - ave(y, bin))^2) / (n - length(unique(bin)))
  1 - within / var(y)
}

write.csv(data.frame(S1 = sapply(runs[names(runs) != "y"], first_order)), files[2])
