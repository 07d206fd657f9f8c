title: When the system is silent a simultánea defaults, and margin is executed twice (DFV-56 art. 26.2)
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
  - {do: trade.submit, by: MEC, id: S, kind: simultaneous, seller: ALFA, buyer: BETA, security: T30, nominal: 1000000000, amount: 1000000000, final_amount: 1004000000, final_date: 2026-03-06}
  - {do: margin.post, by: ALFA, amount: 4000000}
  - {do: margin.post, by: ALFA, security: T34, nominal: 80000000}
  - {do: margin.post, by: BETA, amount: 16000000}
  - {do: day.advance, to: 2026-03-04, expect: {margin.ALFA.required: 24000000, margin.ALFA.call: 0}}
  - {do: price.publish, security: T30, price: 95}
  # 1,004 - 950 + 19 million, against 4 million and 80 million x 81% x 95%.
  - {do: margin.run, expect: {margin.ALFA.required: 73000000, margin.ALFA.call: 7440000, margin.ALFA.status: called}}
  - {do: clock.set, time: "12:00", expect: {margin.ALFA.status: warned}}
  - {do: margin.decide, by: MEC, order: S, choice: default, refused: forbidden}
  - {do: clock.set, time: "14:00", expect: {margin.ALFA.status: reported}}
  # The final amount is cut to two days of four: 1,002 - 950 million.
  - {do: clock.set, time: "16:00", expect: {margin.ALFA.status: enforced, claim.S.debtor: ALFA, claim.S.amount: 52000000}}
  - {do: margin.decide, by: MEC, order: S, choice: early_termination, refused: too_late}
  - {do: margin.run, expect: {margin.ALFA.required: 0}}
  - {do: margin.withdraw, by: ALFA, security: T34, nominal: 20000000, refused: insufficient_collateral}
  - {do: day.close}
  # It is executed at the prices of the day of the default: the cash, and 59,200,000 x 81%.
  - {do: clock.set, time: "2026-03-05 06:00"}
  - {do: price.publish, security: T34, date: 2026-03-05, price: 70}
  - {do: day.advance, to: 2026-03-05,
     expect: {cash.BETA: 88000000, holding.BETA.T34.available: 59200000, execution.S.owed: 48000, claim.S.status: owed}}
  - {do: day.advance, to: 2026-03-12, expect: {holding.BETA.T34.available: 59200000}}
  - {do: day.close, expect: {holding.BETA.T34.available: 59300000, execution.S.status: paid, claim.S.status: paid}}
