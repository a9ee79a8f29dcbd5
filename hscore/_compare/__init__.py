"""Runs every method in every dimension, and assembles the Dataset."""
