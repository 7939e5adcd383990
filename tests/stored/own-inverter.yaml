extends: pylontech-lv
title: Pylontech under another name, unpadded
period: 500 ms
frame_gap: 5 ms
pad_to: 0
frames:
  Charge: {signals: {soc_pct: "min(soc, 98) if not warning.soc_low else soc"}}
  Manufacturer: {text: {manufacturer: PYLONDIY}}
vectors:
  - name: full
    values: {soc: 100}
    frames: {Charge: "62 00 64 00", Manufacturer: "50 59 4C 4F 4E 44 49 59"}
