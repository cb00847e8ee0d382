# From the SVB table of Feinstein, Hałaj and Søjmark, with unrealised losses recognised.
name: svb-2022q1
description: "SVB a quarter later: illiquid from any start, though solvent."
unit: USD bn
market: {impact: linear, price: 1.0, slope: 0.0005}
banks:
  - name: SVB
    cash: 22
    afs: 25.5
    htm: 93.5
    nonmarketable: 75
    insured: 26.3
    uninsured: 172
    max_leverage: 7.5
    htm_recovery: 0.9
