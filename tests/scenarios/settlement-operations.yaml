title: Placement, exchange, priority, amendment, reversal and a closure (DFV-56 art. 4.6.c, 4.8.d, 9.5, 10.1.b, 18)
start: 2026-03-02
depositors:
  ALFA: {cash: 100000000}
  BETA: {clients: {EVA: {}}}
securities:
  T30: {coupon: 7.75, issued: 2020-09-18, matures: 2030-09-18}
  T34: {coupon: 7.25, issued: 2018-10-18, matures: 2034-10-18}
holdings:
  BETA: {T34: 300000000}
steps:
  - {do: security.place, by: MHCP, id: P, security: T30, account: ALFA, nominal: 110000000, amount: 100000000, award: Auction 1,
     expect: {status.P: unmatched}}
  - {do: security.subscribe, by: ALFA, order: P, nominal: 110000000, amount: 100000000,
     expect: {status.P: settled, outstanding.T30: 110000000, cash.MHCP: 100000000}}
  - {do: trade.submit, by: MEC, id: X, kind: exchange, seller: ALFA, buyer: BETA, security: T30, nominal: 10000000, counter_security: T34, counter_nominal: 12000000,
     expect: {status.X: settled, holding.ALFA.T34.available: 12000000}}
  - {do: trade.submit, by: MEC, id: A, seller: ALFA, buyer: BETA, security: T30, nominal: 10000000, amount: 9000000}
  - {do: trade.submit, by: MEC, id: B, seller: ALFA, buyer: BETA, security: T30, nominal: 20000000, amount: 18000000}
  - {do: order.set_priority, by: BETA, order: B, priority: high}
  - {do: order.amend, by: MEC, order: B, side: buyer, account: BETA/EVA, reason: Bought for a client}
  - {do: cash.deposit, by: DCV, entity: BETA, amount: 18000000, expect: {status.A: accepted, holding.BETA/EVA.T30.available: 20000000}}
  - {do: cash.deposit, by: DCV, id: W, entity: ALFA, amount: 5000000, expect: {cash.ALFA: 23000000}}
  - {do: posting.reverse, by: DCV, posting: W, reason: Meant for another bank, expect: {cash.ALFA: 18000000}}
  - {do: trade.submit, by: MEC, id: F, seller: BETA, buyer: ALFA, security: T34, nominal: 1000000, amount: 800000, date: 2026-03-10}
  - {do: calendar.declare_closure, by: DCV, date: 2026-03-10, reason: A drill}
  - {do: day.close, expect: {status.A: failed}}
  - {do: day.advance, to: 2026-03-10, refused: not_business_day}
  - {do: day.advance, to: 2026-03-11, expect: {date: 2026-03-11, status.F: settled}}
  - {do: no.such_action, refused: unknown_action}
