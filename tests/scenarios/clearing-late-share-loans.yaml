title: Borrowed shares that are not returned (CRCC art. 4.6.1.7, 4.6.1.8, 4.7.1.1)
start: 2026-03-02
market_makers: [ALFA, BETA, GAMA, DELTA, OMEGA]
depositors:
  ALFA: {cash: 200000000}
  BETA: {cash: 200000000}
  GAMA: {cash: 200000000}
  DELTA: {cash: 150000000}
  OMEGA: {cash: 0}
steps:
  - {do: index.publish, index: usury, date: 2026-03-01, value: 36}
  - {do: ccp.set_policy, by: CRCC, penalty_rate: 18}
  - {do: share.record_session, by: CRCC, share: FICT, date: 2026-03-02, price: 1000, volume: 0}
  - {do: ccp.deposit, by: DELTA, amount: 150000000}
  - {do: obligation.submit, by: CRCC, id: A, trade: A, product: loan, deliverer: ALFA, receiver: OMEGA, share: FICT, quantity: 100000, date: 2026-03-02}
  - {do: obligation.submit, by: CRCC, id: B, trade: B, product: loan, deliverer: BETA, receiver: OMEGA, share: FICT, quantity: 100000, date: 2026-03-02}
  - {do: obligation.submit, by: CRCC, id: G, trade: G, product: loan, deliverer: GAMA, receiver: OMEGA, share: FICT, quantity: 100000, date: 2026-03-02}
  - {do: obligation.submit, by: CRCC, id: D, trade: D, product: loan, deliverer: DELTA, receiver: OMEGA, share: FICT, quantity: 100000, date: 2026-03-02}
  - {do: day.advance, to: 2026-03-03, expect: {delay.A.status: late, cash.ALFA: 199950000, ccp.DELTA.owed: 50000}}
  - {do: obligation.record, by: CRCC, trade: A, quantity: 50000, refused: invalid}
  - {do: obligation.record, by: CRCC, trade: A, quantity: 100000, expect: {delay.A.status: settled}}
  # One that does not pay its penalty is in default, and its collateral pays for the shares.
  - {do: clock.set, time: "10:00", expect: {ccp.DELTA.status: defaulted, delay.D.status: defaulted, ccp.DELTA.posted: 49950000, cash.OMEGA: 100200000}}
  # After the fourth day the borrower deposits their value.
  - {do: day.advance, to: 2026-03-09, expect: {cash.BETA: 99750000, cash.CRCC: 200000000}}
  - {do: delay.buy_in, by: CRCC, delay: B, amount: 97000000}
  - {do: delay.complete_purchase, by: CRCC, delay: B, expect: {delay.B.status: bought_in, cash.BETA: 102750000}}
  - {do: share.record_session, by: CRCC, share: FICT, date: 2026-03-09, price: 1100, volume: 0}
  - {do: clock.set, time: "16:20", expect: {delay.G.status: closed_out, cash.GAMA: 89750000, cash.OMEGA: 210600000}}
