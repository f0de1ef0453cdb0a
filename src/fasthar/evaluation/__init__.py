"""Measuring models on people that they have not seen: splits, metrics, significance, stress."""
