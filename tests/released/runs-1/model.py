WEIGHTS = {"a": 1.0, "b": 2.0}


def model(x):
    return WEIGHTS["a"] * x[:, 0] + WEIGHTS["b"] * x[:, 1]
