name: stylised-afs
description: "At a threshold of 3.5: the run stops after some AfS sales."
market: {impact: linear, slope: 0.01}
banks:
  - name: Stylised bank
    cash: 5
    afs: 10
    htm: 10
    nonmarketable: 10
    insured: 5
    uninsured: 22
    max_leverage: 3.5
