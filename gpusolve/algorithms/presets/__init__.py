"""The methods of five papers, with the operators, parameters and stopping rules published."""
