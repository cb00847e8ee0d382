# Made-up banks. Only Alder holds securities, so no fall in prices can reach the others.
name: interbank
description: "Loans between banks: a bank with no securities fails because its borrower was run on."
unit: USD bn
market: {impact: linear, slope: 0.002}
run: {speed: 0.5}
banks:
  - name: Alder            # too leveraged from the start
    cash: 8
    afs: 12
    htm: 40
    nonmarketable: 90
    insured: 40
    uninsured: 100
    max_leverage: 13
    htm_recovery: 0.95
    loan_recovery: 0.9
  - name: Beech            # within its threshold, but has lent much to Alder
    cash: 20
    afs: 0
    htm: 0
    nonmarketable: 80
    insured: 42
    uninsured: 50
    max_leverage: 13
    loan_recovery: 0.85
  - name: Cherry           # has lent to Beech, and nothing to Alder
    cash: 20
    afs: 0
    htm: 0
    nonmarketable: 80
    insured: 48
    uninsured: 40
    max_leverage: 13
interbank:
  - {lender: Beech, borrower: Alder, amount: 6}
  - {lender: Cherry, borrower: Beech, amount: 3}
