"""Samples in, from any sampler."""
