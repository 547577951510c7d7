"""Turns an instance into tables for the kernels, and runs generations on them."""
