"""Workbooks, VBA, the ribbon, and setting Excel up."""
