# From the SVB table of Feinstein, Hałaj and Søjmark, with unrealised losses recognised.
name: svb-2021q4-panic
description: "The same books from a panic: the HtM book is re-marked."
unit: USD bn
market: {impact: linear, price: 1.0, slope: 0.0005}
banks:
  - name: SVB
    cash: 23
    afs: 27
    htm: 102
    nonmarketable: 62
    insured: 24.9
    uninsured: 164
    max_leverage: 7.5
    htm_recovery: 0.9
run: {start: panic}
