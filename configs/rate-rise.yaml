# SVB's books at the end of 2021, before unrealised losses. The duration, the threshold and the
# rise in rates are assumptions.
name: rate-rise
description: "Rates rise by three points, and the HtM book hides most of the loss."
unit: USD bn
market: {impact: linear, slope: 0.0005, duration: 5}
banks:
  - name: SVB
    cash: 23
    afs: 27
    htm: 103
    nonmarketable: 62
    insured: 24.9
    uninsured: 164
    max_leverage: 8.5
    htm_recovery: 0.9
events:
  - {step: 3, kind: rate_shock, change: 0.03}
