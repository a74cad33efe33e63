"""The sections of the report. Each turns the assessment into blocks for the template."""
