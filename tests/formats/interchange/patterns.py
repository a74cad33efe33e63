"""An antenna file for tests: a 60° panel, 20° high, whose beam points 10° down."""


def around(angle, centre):
    return (angle - centre + 180) % 360 - 180


def horizontal_db(angle):
    return round(min(12 * (around(angle, 0) / 60) ** 2, 25), 2)


def vertical_db(angle):
    return round(min(12 * (around(angle, 10) / 20) ** 2, 18 if angle < 200 else 28), 2)


def msi_text(header="NAME Panel 60\nFREQUENCY 5500\nGAIN 10\nTILT ELECTRICAL", row="{} {}", sign=1):
    lines = [header]
    for name, loss_db in (("HORIZONTAL", horizontal_db), ("VERTICAL", vertical_db)):
        lines += [f"{name} 360", *(row.format(angle, sign * loss_db(angle)) for angle in range(360))]
    return "\n".join(lines) + "\n"
