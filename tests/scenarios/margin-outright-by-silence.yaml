title: When the system is silent a forward outright settles early (DFV-56 art. 26.2.a)
start: 2026-03-02
margined: [MEC]
depositors:
  ALFA: {cash: 6000000}
  BETA: {cash: 1100000000}
securities:
  T30: {coupon: 7.3, issued: 2020-09-18, matures: 2030-09-18, price: 100, haircut: 2}
  T34: {coupon: 7.25, issued: 2018-10-18, matures: 2034-10-18, price: 81, haircut: 5}
holdings:
  ALFA: {T30: 1000000000, T34: 100000000}
steps:
  - {do: trade.submit, by: MEC, id: F, seller: ALFA, buyer: BETA, security: T30, nominal: 500000000, amount: 500000000, date: 2026-03-12}
  - {do: margin.post, by: ALFA, amount: 6000000}
  - {do: margin.post, by: BETA, amount: 10000000}
  - {do: margin.run, expect: {margin.ALFA.call: 4000000, margin.BETA.call: 0}}
  # Ten days less of a 7.3% coupon on 500 million is one million.
  - {do: clock.set, time: "16:00",
     expect: {margin.ALFA.status: enforced, status.F: settled, cash.ALFA: 499000000, holding.BETA.T30.available: 500000000}}
  - {do: day.advance, to: 2026-03-12, expect: {holding.BETA.T30.available: 500000000}}
