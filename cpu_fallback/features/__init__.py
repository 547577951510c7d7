"""The model's optional features. Each has one file here and one header in kernels/features/."""
