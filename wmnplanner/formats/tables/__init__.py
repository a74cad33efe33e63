"""Tables from CSV and XLSX: one reader, and the import of houses, sites, zones, devices, models and readings."""
