"""Maps and charts as SVG, measured in millimetres of paper."""
