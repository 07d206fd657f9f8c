"""SEN, the trading system of circular DFV-135. "Num." in this package means a numeral of its chapter I."""
