"""The report with its preview, and the other exports."""
