# Source: FFIEC Call Reports for 31 December 2022, FDIC certificates 24735, 57053 and 59017.
# HtM is at fair value, and uninsured deposits are estimated from the FDIC's insured share.
# The threshold and the slope are assumptions.
name: three-banks-2022q4
description: "SVB, Signature and First Republic in one market, at a threshold of 15."
unit: USD bn
market: {impact: linear, price: 1.0, slope: 0.0005}
banks:
  - name: SVB
    cash: 12.511
    afs: 25.976
    htm: 76.168
    nonmarketable: 79.212
    insured: 42.075
    uninsured: 151.495
    max_leverage: 15
  - name: Signature
    cash: 6.064
    afs: 18.372
    htm: 7.018
    nonmarketable: 78.147
    insured: 23.218
    uninsured: 79.132
    max_leverage: 15
  - name: First Republic
    cash: 4.283
    afs: 3.347
    htm: 23.588
    nonmarketable: 176.65
    insured: 76.193
    uninsured: 119.0
    max_leverage: 15
