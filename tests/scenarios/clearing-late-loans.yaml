title: A Treasury loan that is not returned is delivered late, bought in, settled by differences, or defaults (CRCC art. 3.7.1.1, 8 to 10)
start: 2026-03-02
market_makers: [ALFA, BETA, GAMA, DELTA]
depositors:
  ALFA: {cash: 2000000000}
  BETA: {cash: 2000000000}
  GAMA: {cash: 2000000000}
  DELTA: {cash: 988000000}
  OMEGA: {cash: 4000000000}
securities:
  T30: {coupon: 7.75, issued: 2020-09-18, matures: 2030-09-18, price: 95, fluctuation: 4}
steps:
  - {do: cash.deposit, entity: CRCC, amount: 1000000000}
  - {do: clock.set, time: "15:30:00"}
  - {do: ccp.deposit, by: ALFA, amount: 988000000}
  - {do: ccp.deposit, by: BETA, amount: 988000000}
  - {do: ccp.deposit, by: GAMA, amount: 988000000}
  - {do: ccp.deposit, by: DELTA, amount: 988000000}
  - {do: ccp.borrow, by: ALFA, id: A, security: T30, nominal: 1000000000}
  - {do: ccp.borrow, by: BETA, id: B, security: T30, nominal: 1000000000}
  - {do: ccp.borrow, by: GAMA, id: G, security: T30, nominal: 1000000000}
  - {do: ccp.borrow, by: DELTA, id: D, security: T30, nominal: 1000000000, expect: {outstanding.T30: 4000000000, ccp.DELTA.required: 988000000}}
  - {do: trade.submit, by: MEC, seller: ALFA, buyer: OMEGA, security: T30, nominal: 1000000000, amount: 950000000}
  - {do: trade.submit, by: MEC, seller: BETA, buyer: OMEGA, security: T30, nominal: 1000000000, amount: 950000000}
  - {do: trade.submit, by: MEC, seller: GAMA, buyer: OMEGA, security: T30, nominal: 1000000000, amount: 950000000}
  - {do: trade.submit, by: MEC, seller: DELTA, buyer: OMEGA, security: T30, nominal: 1000000000, amount: 950000000}
  - {do: cash.withdraw, entity: DELTA, amount: 950000000}
  - {do: day.advance, to: 2026-03-03, expect: {status.A.return: accepted}}
  - {do: day.close, expect: {status.A.return: failed, delay.A.status: late, claim.A.amount: 0}}

  # The first day: the house asks again, by a new order.
  - {do: day.advance, to: 2026-03-04, expect: {status.A.return: accepted}}
  - {do: ccp.withdraw, by: ALFA, amount: 1, refused: insufficient_collateral}
  - {do: trade.submit, by: MEC, seller: OMEGA, buyer: ALFA, security: T30, nominal: 1000000000, amount: 950000000,
     expect: {status.A.return: settled, delay.A.status: settled, outstanding.T30: 3000000000, ccp.ALFA.required: 0}}
  - {do: ccp.withdraw, by: ALFA, amount: 988000000, expect: {cash.ALFA: 2000000000}}
  - {do: delay.buy_in, by: CRCC, delay: B, seller: OMEGA, amount: 960000000, refused: too_early}

  # The second: it may buy in, and what is left goes to differences.
  - {do: day.advance, to: 2026-03-05, expect: {status.B.return: failed, delay.B.status: late}}
  - {do: delay.buy_in, by: CRCC, delay: B, seller: OMEGA, amount: 960000000,
     expect: {delay.B.status: bought_in, status.B.return: settled, outstanding.T30: 2000000000, cash.BETA: 1002000000, cash.CRCC: 1000000000}}
  - {do: price.publish, security: T30, price: 96}
  - {do: clock.set, time: "17:00", expect: {delay.G.status: closed_out, cash.GAMA: 1002000000, cash.MHCP: 960000000, delay.D.status: difference_due, ccp.DELTA.owed: 960000000}}
  - {do: clock.set, time: "18:59", expect: {ccp.DELTA.status: active}}
  - {do: clock.set, time: "19:00", expect: {delay.D.status: defaulted, ccp.DELTA.status: defaulted, ccp.DELTA.posted: 28000000, ccp.DELTA.owed: 0, cash.MHCP: 1920000000, cash.CRCC: 1000000000}}
  - {do: ccp.borrow, by: DELTA, security: T30, nominal: 1000000, refused: member_suspended}
