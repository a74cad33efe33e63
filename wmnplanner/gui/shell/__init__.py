"""The parts of the main window around the canvas: menus, messages, files and the welcome screen."""
