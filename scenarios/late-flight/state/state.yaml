version: 1
time: 2026-03-04 08:00
