"""The one import dialog."""
