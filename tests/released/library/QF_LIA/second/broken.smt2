(assert (< x 1)
