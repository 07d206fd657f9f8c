title: The system chooses early termination, at the yield accrued (DFV-56 art. 26.2.a.i)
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
  - {do: margin.decide, by: SEN, order: S, choice: early_termination, refused: forbidden}
  - {do: margin.decide, by: MEC, order: S, choice: early_termination,
     expect: {status.S.return: settled, margin.ALFA.status: enforced, cash.ALFA: 0, cash.BETA: 1086000000}}
  - {do: margin.run, expect: {margin.ALFA.required: 0}}
  - {do: margin.withdraw, by: ALFA, security: T34, nominal: 80000000}
