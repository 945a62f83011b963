"""Helpers that know nothing of ecology: arrays, messages, joblib and seeds."""
