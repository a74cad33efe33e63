"""What adds itself to the main window: each module here has a function `install(host)`.

Modules are installed by their `ORDER` (50 if they have none) and then by name, which is also the order of their
menu items and tabs.
"""
