from wmnplanner.formats.pictures import read_picture as read_traced  # noqa
