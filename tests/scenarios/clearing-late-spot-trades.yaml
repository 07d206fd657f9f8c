title: Shares that are delivered late, with the daily penalty (CRCC art. 4.6.1.4 to 4.6.1.6, 4.7.1.1)
start: 2026-03-02
market_makers: [ALFA, BETA, GAMA, DELTA, EPSI, OMEGA]
depositors:
  ALFA: {cash: 100000000}
  BETA: {cash: 100000000}
  GAMA: {cash: 100000000}
  DELTA: {cash: 100000000}
  EPSI: {cash: 100000000}
  OMEGA: {cash: 0}
steps:
  - {do: index.publish, index: usury, date: 2026-03-01, value: 36}
  - {do: share.record_session, by: CRCC, share: FICT, date: 2026-03-02, price: 1000, volume: 0}
  - {do: obligation.submit, by: CRCC, id: A, trade: A, product: spot, deliverer: ALFA, receiver: OMEGA, share: FICT, quantity: 100000, amount: 100000000, date: 2026-03-02}
  - {do: obligation.submit, by: CRCC, id: B, trade: B, product: spot, deliverer: BETA, receiver: OMEGA, share: FICT, quantity: 100000, amount: 100000000, date: 2026-03-02}
  - {do: obligation.submit, by: CRCC, id: G, trade: G, product: spot, deliverer: GAMA, receiver: OMEGA, share: FICT, quantity: 100000, amount: 100000000, date: 2026-03-02}
  - {do: obligation.submit, by: CRCC, id: D, trade: D, product: spot, deliverer: DELTA, deliverer_client: ANA, receiver: OMEGA, share: FICT, quantity: 100000, amount: 100000000, date: 2026-03-02}
  - {do: obligation.submit, by: CRCC, id: E, trade: E, product: spot, deliverer: OMEGA, receiver: EPSI, share: FICT, quantity: 100000, amount: 110000000, date: 2026-03-02}
  - {do: obligation.record, by: CRCC, trade: A, paid: true, refused: outside_hours}
  - {do: clock.set, time: "14:00"}
  - {do: obligation.record, by: CRCC, trade: A, paid: true}
  - {do: obligation.record, by: CRCC, trade: B, paid: true}
  - {do: obligation.record, by: CRCC, trade: G, paid: true}
  - {do: obligation.record, by: CRCC, trade: D, paid: true}
  - {do: obligation.record, by: CRCC, trade: E, quantity: 100000}
  - {do: obligation.record, by: CRCC, trade: D, quantity: 60000, refused: outside_hours}
  - {do: clock.set, time: "16:15", expect: {delay.E.status: late, status.A: pending}}
  - {do: obligation.record, by: CRCC, trade: D, quantity: 60000}
  # 100 million x 36% / 360, since the usury rate is the lower; and for 40 million.
  - {do: clock.set, time: "17:00", expect: {delay.A.status: late, ccp.ALFA.owed: 100000, ccp.DELTA.owed: 40000, cash.OMEGA: 0}}

  - {do: day.advance, to: 2026-03-03, expect: {cash.ALFA: 99900000, cash.OMEGA: 340000, cash.CRCC: 0}}
  - {do: obligation.record, by: CRCC, trade: A, quantity: 100000, expect: {delay.A.status: settled, status.A: settled}}
  # Late cash has until 10:00. Then its member is in default, and owes the 10 million that the seller loses.
  - {do: clock.set, time: "10:00", expect: {delay.E.status: defaulted, ccp.EPSI.status: defaulted, ccp.EPSI.owed: 10000000}}

  - {do: day.advance, to: 2026-03-06}
  - {do: delay.buy_in, by: CRCC, delay: B, amount: 105000000, refused: too_early}
  - {do: day.advance, to: 2026-03-09, expect: {cash.BETA: 99500000, cash.ALFA: 99900000}}
  - {do: share.record_session, by: CRCC, share: FICT, date: 2026-03-09, price: 1080, volume: 0}
  - {do: delay.buy_in, by: CRCC, delay: D, amount: 43000000, refused: too_early}
  - {do: delay.buy_in, by: CRCC, delay: B, amount: 105000000, expect: {delay.B.status: buying}}
  - {do: obligation.record, by: CRCC, trade: B, quantity: 100000, refused: too_late}
  - {do: delay.complete_purchase, by: CRCC, delay: B, expect: {delay.B.status: bought_in, status.B: settled, cash.BETA: 94500000}}
  - {do: clock.set, time: "16:20", expect: {delay.G.status: closed_out, status.G: closed_out, cash.GAMA: 91500000, delay.D.status: late}}
  # A third party is never bought in. Its 40,000 shares have risen by 80 each.
  - {do: clock.set, time: "17:00", expect: {delay.D.status: closed_out, cash.DELTA: 96600000, ccp.DELTA.owed: 43200}}
