"""`solve` and `Evaluator`: options, the run loop and checkpoints."""
