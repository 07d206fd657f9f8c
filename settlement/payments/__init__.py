"""Coupons and principal."""
