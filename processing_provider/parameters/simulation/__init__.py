"""Realizations, and the Gaussian variable behind them."""
