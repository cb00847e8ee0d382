# Made-up banks. Elm and Oak hold no security in common, and Hazel holds some of each one's.
name: third-bank
description: "Two markets: a bank is sunk by one with which it shares no security, through a third."
unit: USD bn
markets:
  mortgages: {impact: linear, slope: 0.002}
  municipals: {impact: linear, slope: 0.004}
banks:
  - name: Elm              # too leveraged from the start
    portfolio: {mortgages: 1}
    cash: 10
    afs: 20
    htm: 80
    nonmarketable: 130
    insured: 68
    uninsured: 156
    max_leverage: 13
    htm_recovery: 0.95
  - name: Hazel            # within its threshold, and in both markets
    portfolio: {mortgages: 0.5, municipals: 0.5}
    cash: 2
    afs: 48
    htm: 20
    nonmarketable: 130
    insured: 44
    uninsured: 140
    max_leverage: 13
    htm_recovery: 0.95
  - name: Oak              # within its threshold, and holds nothing that Elm sells
    portfolio: {municipals: 1}
    cash: 1
    afs: 19
    htm: 10
    nonmarketable: 70
    insured: 22
    uninsured: 70
    max_leverage: 13
    htm_recovery: 0.95
