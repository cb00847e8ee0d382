# Source: FFIEC Call Reports for 31 December 2022, FDIC certificate 57053.
# HtM is at fair value, and uninsured deposits are estimated from the FDIC's insured share.
# The threshold and the slope are assumptions.
name: signature-2022q4
description: "Signature Bank as filed, at the paper's threshold for SVB."
unit: USD bn
market: {impact: linear, price: 1.0, slope: 0.0005}
banks:
  - name: Signature
    cash: 6.064
    afs: 18.372
    htm: 7.018
    nonmarketable: 78.147
    insured: 23.218
    uninsured: 79.132
    max_leverage: 7.5
