"""Files that ship with WMN Planner: catalogue, examples, report template and icon."""
