# An invented bank for `bankrun classroom`. Its bonds have lost 12%, which the HtM book hides.
name: classroom
description: "The classroom's bank: staying pays if most stay, and leaving pays if many leave."
market: {impact: linear, price: 0.88, slope: 0.003}
banks:
  - name: Campus Bank
    cash: 20
    afs: 30
    htm: 60
    nonmarketable: 45
    insured: 37
    uninsured: 100
    max_leverage: 9.5
