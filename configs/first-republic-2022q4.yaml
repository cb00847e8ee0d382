# Source: FFIEC Call Reports for 31 December 2022, FDIC certificate 59017.
# HtM is at fair value, and uninsured deposits are estimated from the FDIC's insured share.
# The threshold and the slope are assumptions.
name: first-republic-2022q4
description: "First Republic as filed, at the paper's threshold for SVB."
unit: USD bn
market: {impact: linear, price: 1.0, slope: 0.0005}
banks:
  - name: First Republic
    cash: 4.283
    afs: 3.347
    htm: 23.588
    nonmarketable: 176.65
    insured: 76.193
    uninsured: 119.0
    max_leverage: 7.5
