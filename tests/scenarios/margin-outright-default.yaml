title: The system declares a forward outright in default, and the margin falls short (DFV-56 art. 26.2)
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
  - {do: price.publish, security: T30, price: 103}
  - {do: clock.set, time: "14:00"}
  # The buyer would have paid 499 million for what is now worth 515.
  - {do: margin.decide, by: MEC, order: F, choice: default, expect: {status.F: cancelled, execution.F.amount: 16000000}}
  - {do: day.advance, to: 2026-03-03, expect: {cash.BETA: 1096000000, execution.F.owed: 10000000}}
  - {do: day.advance, to: 2026-03-11, expect: {execution.F.status: exhausted}}
  - {do: cash.deposit, entity: ALFA, amount: 10000000}
  - {do: execution.pay, by: ALFA, execution: 1, amount: 10000000, expect: {execution.F.status: paid, cash.BETA: 1106000000}}
