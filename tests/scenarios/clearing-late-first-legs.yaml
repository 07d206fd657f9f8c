title: A cleared simultánea whose first leg is late (CRCC art. 3.7.1.1, 7 and 11)
start: 2026-03-02
market_makers: [ALFA, BETA, GAMA, DELTA, OMEGA]
depositors:
  ALFA: {cash: 100000000}
  BETA: {cash: 100000000}
  GAMA: {cash: 100000000}
  DELTA: {cash: 40000000}
  OMEGA: {cash: 6000000000}
  VENDE: {cash: 0}
securities:
  T30: {coupon: 7.75, issued: 2020-09-18, matures: 2030-09-18, price: 100, fluctuation: 4}
holdings:
  VENDE: {T30: 3000000000}
steps:
  - {do: cash.deposit, entity: CRCC, amount: 2000000000}
  - {do: ccp.deposit, by: ALFA, amount: 40000000}
  - {do: ccp.deposit, by: BETA, amount: 40000000}
  - {do: ccp.deposit, by: GAMA, amount: 40000000}
  - {do: ccp.deposit, by: DELTA, amount: 40000000}
  - {do: ccp.deposit, by: OMEGA, amount: 160000000}
  # What comes in after 07:40 counts from the next day.
  - {do: ccp.submit, by: MEC, seller: ALFA, buyer: OMEGA, security: T30, nominal: 1000000000, amount: 1000000000, final_amount: 1003000000, final_date: 2026-03-17, refused: insufficient_collateral}
  - {do: day.advance, to: 2026-03-03}
  - {do: ccp.submit, by: MEC, id: A, seller: ALFA, buyer: OMEGA, security: T30, nominal: 1000000000, amount: 1000000000, final_amount: 1003000000, final_date: 2026-03-17}
  - {do: ccp.submit, by: MEC, id: B, seller: BETA, buyer: OMEGA, security: T30, nominal: 1000000000, amount: 1000000000, final_amount: 1003000000, final_date: 2026-03-17}
  - {do: ccp.submit, by: MEC, id: G, seller: GAMA, buyer: OMEGA, security: T30, nominal: 1000000000, amount: 1000000000, final_amount: 1000500000, final_date: 2026-03-05}
  - {do: ccp.submit, by: MEC, id: D, seller: DELTA, buyer: OMEGA, security: T30, nominal: 1000000000, amount: 1000000000, final_amount: 1003000000, final_date: 2026-03-17, expect: {ccp.OMEGA.required: 160000000}}
  - {do: day.advance, to: 2026-03-04, expect: {delay.A.status: late, status.A: accepted, status.A.return: scheduled}}
  - {do: trade.submit, by: MEC, seller: VENDE, buyer: ALFA, security: T30, nominal: 1000000000, amount: 1000000,
     expect: {status.A: settled, delay.A.status: settled, holding.OMEGA.T30.available: 1000000000, cash.ALFA: 1059000000, cash.CRCC: 2000000000}}

  # A short one is asked for until its return date, and is never bought in.
  - {do: day.advance, to: 2026-03-05}
  - {do: price.publish, security: T30, price: 101}
  - {do: delay.buy_in, by: CRCC, delay: G, seller: VENDE, amount: 1010000000, refused: too_early}
  - {do: delay.buy_in, by: CRCC, delay: B, seller: VENDE, amount: 1010000000, refused: too_early}
  - {do: delay.settle_differences, by: CRCC, delay: B, refused: too_early}
  - {do: clock.set, time: "17:00", expect: {delay.G.status: closed_out, cash.GAMA: 50000000, cash.OMEGA: 4850000000, ccp.GAMA.required: 0, delay.B.status: late}}

  - {do: day.advance, to: 2026-03-06, expect: {status.B: failed}}
  - {do: delay.buy_in, by: CRCC, delay: B, seller: VENDE, amount: 1012000000,
     expect: {delay.B.status: bought_in, status.B: settled, holding.OMEGA.T30.available: 2000000000, cash.BETA: 48000000, cash.CRCC: 2000000000}}
  - {do: clock.set, time: "17:00", expect: {delay.D.status: difference_due, ccp.DELTA.owed: 10000000}}
  - {do: clock.set, time: "19:00", expect: {delay.D.status: defaulted, ccp.DELTA.status: defaulted, ccp.DELTA.posted: 30000000, cash.OMEGA: 3860000000}}
