name: stylised-htm
description: "At a threshold of 2.5: the HtM book is re-marked."
market: {impact: linear, slope: 0.01}
banks:
  - name: Stylised bank
    cash: 5
    afs: 10
    htm: 10
    nonmarketable: 10
    insured: 5
    uninsured: 22
    max_leverage: 2.5
