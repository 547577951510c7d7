"""How each optional part of the model is priced: the twins of kernels/features/."""
