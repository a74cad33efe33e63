"""Maps of a campus or village: GeoJSON, OpenStreetMap XML, KML and georeferenced pictures."""
