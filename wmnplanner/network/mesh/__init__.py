"""Links between houses and gateway sites, and the traffic that they carry."""
