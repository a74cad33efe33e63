"""What the Edit, View and Floor menus and the map's context menu do."""
