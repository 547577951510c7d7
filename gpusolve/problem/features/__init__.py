"""When each optional part of the model applies, and the tables that its kernels read."""
