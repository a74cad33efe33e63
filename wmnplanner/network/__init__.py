"""Cable routes, switch ports and PoE; mesh links and flow."""
