# Made-up twins. Late's depositors are held back for ten steps, so it sells second.
name: order-book
description: "Twin banks in an order book: the one that sells first does better."
unit: USD bn
market: {impact: linear, slope: 0.002, settlement: order_book}
banks:
  - name: Early
    cash: 5
    afs: 45
    htm: 10
    nonmarketable: 40
    insured: 20
    uninsured: 68
    max_leverage: 7
  - name: Late
    cash: 5
    afs: 45
    htm: 10
    nonmarketable: 40
    insured: 20
    uninsured: 68
    max_leverage: 7
events:
  - {step: 0, kind: suspension, bank: Late, steps: 10}
