name: stylised-cash
description: "At a threshold of 4: the run is paid from cash, and stops by itself."
market: {impact: linear, slope: 0.01}
banks:
  - name: Stylised bank
    cash: 5
    afs: 10
    htm: 10
    nonmarketable: 10
    insured: 5
    uninsured: 22
    max_leverage: 4
