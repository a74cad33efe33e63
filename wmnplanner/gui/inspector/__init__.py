"""The panels beside the map: properties, layers, floors and tables."""
