name: stylised-no-run
description: "The paper's stylised bank at a threshold of 4.5: nobody withdraws."
market: {impact: linear, slope: 0.01}
banks:
  - name: Stylised bank
    cash: 5
    afs: 10
    htm: 10
    nonmarketable: 10
    insured: 5
    uninsured: 22
    max_leverage: 4.5
