"""The averaged perceptron and its sparse updates."""
