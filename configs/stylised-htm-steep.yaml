name: stylised-htm-steep
description: "At 2.5 with a steeper price curve: the run goes further."
market: {impact: linear, slope: 0.015}
banks:
  - name: Stylised bank
    cash: 5
    afs: 10
    htm: 10
    nonmarketable: 10
    insured: 5
    uninsured: 22
    max_leverage: 2.5
