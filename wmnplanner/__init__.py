"""WMN Planner: Wi-Fi for a building, wireless mesh for a campus or village."""
