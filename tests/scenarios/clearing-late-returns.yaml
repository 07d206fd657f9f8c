title: A cleared simultánea whose return is late (CRCC art. 3.7.1.1, 7 and 11)
start: 2026-03-02
margined: [MEC]
market_makers: [ALFA, BETA, GAMA, DELTA, OMEGA]
depositors:
  ALFA: {cash: 1100000000}
  BETA: {cash: 1100000000}
  GAMA: {cash: 1100000000}
  DELTA: {cash: 40000000}
  OMEGA: {cash: 2000000000}
  OTRO: {cash: 3000000000}
securities:
  T30: {coupon: 7.75, issued: 2020-09-18, matures: 2030-09-18, price: 100, fluctuation: 4, haircut: 2}
  T34: {coupon: 7.25, issued: 2018-10-18, matures: 2034-10-18, price: 100, fluctuation: 4, haircut: 2}
holdings:
  OMEGA: {T30: 3000000000}
  DELTA: {T34: 1000000000}
steps:
  - {do: cash.deposit, entity: CRCC, amount: 2000000000}
  - {do: ccp.deposit, by: ALFA, amount: 40000000}
  - {do: ccp.deposit, by: BETA, amount: 40000000}
  - {do: ccp.deposit, by: GAMA, amount: 40000000}
  - {do: ccp.deposit, by: DELTA, amount: 40000000}
  - {do: ccp.deposit, by: OMEGA, amount: 160000000}
  - {do: day.advance, to: 2026-03-03}
  - {do: ccp.submit, by: MEC, id: A, seller: OMEGA, buyer: ALFA, security: T30, nominal: 1000000000, amount: 1000000000, final_amount: 1000300000, final_date: 2026-03-04}
  - {do: ccp.submit, by: MEC, id: B, seller: OMEGA, buyer: BETA, security: T30, nominal: 1000000000, amount: 1000000000, final_amount: 1000300000, final_date: 2026-03-04}
  - {do: ccp.submit, by: MEC, id: G, seller: OMEGA, buyer: GAMA, security: T30, nominal: 1000000000, amount: 1000000000, final_amount: 1000300000, final_date: 2026-03-04}
  - {do: ccp.submit, by: MEC, id: D, seller: DELTA, buyer: OMEGA, security: T34, nominal: 1000000000, amount: 1000000000, final_amount: 1000300000, final_date: 2026-03-04, expect: {status.D: settled}}
  # The depository's own margin does not cover what is cleared.
  - {do: margin.run, expect: {margin.OMEGA.required: 0, margin.ALFA.required: 0}}
  - {do: trade.submit, by: MEC, seller: ALFA, buyer: OTRO, security: T30, nominal: 1000000000, amount: 1000000000}
  - {do: trade.submit, by: MEC, seller: BETA, buyer: OTRO, security: T30, nominal: 1000000000, amount: 1000000000}
  - {do: trade.submit, by: MEC, seller: GAMA, buyer: OTRO, security: T30, nominal: 1000000000, amount: 1000000000}
  - {do: cash.withdraw, entity: DELTA, amount: 1000000000}

  - {do: day.advance, to: 2026-03-06, expect: {delay.A.status: late, status.A.return: accepted, delay.D.status: late}}
  - {do: trade.submit, by: MEC, seller: OTRO, buyer: ALFA, security: T30, nominal: 1000000000, amount: 1000000000,
     expect: {status.A.return: settled, delay.A.status: settled, cash.ALFA: 1060300000}}

  - {do: day.advance, to: 2026-03-09}
  - {do: delay.buy_in, by: CRCC, delay: B, seller: OTRO, amount: 1020000000,
     expect: {delay.B.status: bought_in, status.B.return: settled, holding.OMEGA.T30.available: 2000000000, cash.BETA: 1040300000, cash.CRCC: 2000000000}}
  # Nothing can be bought for one that lacks the cash.
  - {do: delay.buy_in, by: CRCC, delay: D, seller: OTRO, amount: 1020000000, refused: too_early}
  - {do: price.publish, security: T30, price: 102}
  - {do: price.publish, security: T34, price: 95}
  # Each keeps what it has: 1,020 against 1,000.3 million, and 1,000.3 against 950.
  - {do: clock.set, time: "17:00", expect: {delay.G.status: closed_out, cash.GAMA: 1040300000, delay.D.status: difference_due, ccp.DELTA.owed: 50300000}}
  # The house pays in full what the collateral does not cover.
  - {do: clock.set, time: "19:00", expect: {delay.D.status: defaulted, ccp.DELTA.posted: 0, ccp.DELTA.owed: 10300000, cash.CRCC: 1989700000, cash.OMEGA: 1909400000}}
  - {do: ccp.set_status, by: CRCC, entity: DELTA, status: active, reason: Pagó, refused: in_use}
