{ print "y = " $1 + 2 * $2 > "sum.txt"; print "z = " $1 * $2 > "product.txt" }
