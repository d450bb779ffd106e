"""Reading a study file, planning its cells, computing them and storing the results."""
