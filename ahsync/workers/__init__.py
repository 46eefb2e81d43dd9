"""Solves in processes of their own, which stay warm and can always be stopped."""
