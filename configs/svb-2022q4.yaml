# From the SVB table of Feinstein, Hałaj and Søjmark, with unrealised losses recognised.
name: svb-2022q4
description: "SVB's last balance sheet: illiquid and insolvent."
unit: USD bn
market: {impact: linear, price: 1.0, slope: 0.0005}
banks:
  - name: SVB
    cash: 17
    afs: 24
    htm: 78
    nonmarketable: 78
    insured: 41
    uninsured: 150
    max_leverage: 7.5
    htm_recovery: 0.9
