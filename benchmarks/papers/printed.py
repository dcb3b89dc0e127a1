"""The figures that the four sources print, for the rows that the benchmark samples."""

ALZAEEM = {
    (8, 40): {
        "lagheur": (0.01, 0.65, 0.01, 0.0),
        "lagheur0": (0.24, 0.09, 1.48, 0.46),
        "2knap": (0.5, 0.73, 1.51, 0.99),
        "bestfit": (4.6, 4.6, 2.87, 0.99),
    },
    (16, 150): {
        "lagheur": (0.01, 0.01, 0.01, 0.01),
        "lagheur0": (0.42, 0.32, 0.61, 0.66),
        "2knap": (0.67, 0.65, 0.73, 0.74),
        "bestfit": (1.3, 1.3, 0.73, 0.74),
    },
    (40, 300): {
        "lagheur0": (0.63, 0.81, 1.58, 1.84),
        "2knap": (1.03, 1.11, 2.28, 3.47),
        "bestfit": (0.75, 0.75, 0.75, 0.75),
    },
    (80, 200): {
        "lagheur0": (0.93, 0.85, 2.13, 2.41),
        "2knap": (0.46, 0.52, 0.35, 0.71),
        "bestfit": (1.07, 1.19, 0.74, 0.71),
    },
}
"""Alzaeem 2018, Tables 4.2 to 4.11: the gap in % by ULDs and shipments, for each of the four over-pivot settings."""

HOMSI = {25: (None, 5.6, 6.36), 50: (None, 5.12, 6.36)}
"""Homsi, Jordan, Martello and Monaci 2021, Table 4: the gaps of the ILP, H-Poly and M-Exp by time limit."""

SLIDES = [
    (77.1, 77.1, 81.4), (76.2, 77.7, 80.6), (72.8, 73.8, 77.0), (72.4, 73.4, 76.5), (72.1, 72.0, 75.6),
    (70.7, 71.8, 74.6), (70.0, 71.1, 73.7), (69.4, 70.7, 73.4), (69.4, 70.6, 72.7), (68.9, 70.2, 72.2),
    (69.3, 70.2, 72.4), (68.4, 69.6, 71.4), (68.9, 70.4, 72.0), (68.3, 69.6, 71.4), (68.7, 69.5, 71.4),
]  # fmt: skip
"""Bonet Filella, Trivella and Corman: hard, sequential and soft under P-2, for BR1 to BR15."""

SILVA = {
    (0, 1): (17.8, 2.7), (0, 7): (19.6, 1.6), (0, 13): (42.4, 0.5),
    (1, 1): (26.2, 0.1), (1, 7): (11.4, 0.0), (1, 13): (13.8, 0.0),
    (2, 1): (6.3, 0.0), (2, 7): (6.8, 0.0), (2, 13): (8.7, 0.0),
}  # fmt: skip
"""Silva, Ramos and Oliveira 2018, Tables 2 to 4: boxes moved and removed by the MILP, by stops served and class."""
